#include "sip/mcptt/body/poc_settings.h"

#include "sip/mcptt/body/xml.h"

char *poc_settings_encode(void *ctx, const struct poc_settings *settings)
{
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, "urn:oma:params:xml:ns:poc:poc-settings", "poc-settings");
	mcptt_xml_open(&xml, "entity");
	mcptt_xml_set(&xml, "id", settings->client_id);
	mcptt_xml_open(&xml, "am-settings");
	mcptt_xml_element(&xml, "answer-mode", settings->manual_answer ? "manual" : "automatic");
	return mcptt_xml_end(&xml, ctx);
}
