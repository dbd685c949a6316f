#include "iwf/leg/system_legs.h"

#include "iwf/config/talkgroups.h"

struct sip_leg *system_legs_find(const struct system_legs *legs, const char *group)
{
	const struct mcptt_system *system = legs->system;
	const struct talkgroup_config *talkgroup = talkgroups_find_group(system->config, group);

	return talkgroup && talkgroup->system == system->settings
		       ? legs->all[talkgroup_index(system->config, talkgroup)]
		       : NULL;
}
