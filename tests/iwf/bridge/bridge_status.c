/* The bridge's part of the status in one go, for tests that have no loop and no MCPTT side. */
#include "iwf/bridge/internal.h"
#include "iwf/bridge/status.h"
#include "tests/iwf/bridge/bridge_rig.h"

static void add_radio(void *radios, const struct radio_status *radio)
{
	json_array_append_new(radios, bridge_radio_json(radio));
}

json_t *bridge_status(const struct bridge *bridge)
{
	json_t *talkgroups = json_array(), *radios = json_array();

	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		struct talkgroup_status talkgroup = bridge_talkgroup_status(bridge, i);

		json_array_append_new(talkgroups, bridge_talkgroup_json(&talkgroup));
		bridge_visit_radios(bridge, i, add_radio, radios);
	}
	return json_pack("{so so so so so}", "requests", bridge_requests_status(bridge),
			 "talkgroups", talkgroups, "radios", radios, "alerts",
			 alerts_status(bridge->alerts), "links", bridge_links_status(bridge));
}
