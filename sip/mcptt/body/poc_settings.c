#include "sip/mcptt/body/poc_settings.h"

#include "sip/mcptt/body/xml.h"

char *poc_settings_encode(void *ctx, const struct poc_settings *settings)
{
	struct xml_writer xml;

	xml_begin(&xml, "urn:oma:params:xml:ns:poc:poc-settings", "poc-settings");
	xml_open(&xml, "entity");
	xml_set(&xml, "id", settings->client_id);
	xml_open(&xml, "am-settings");
	xml_element(&xml, "answer-mode", settings->manual_answer ? "manual" : "automatic");
	return xml_end(&xml, ctx);
}
