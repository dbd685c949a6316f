#include "iwf/hosting/bodies.h"

#include "iwf/hosting/roster.h"

/* TS 24.379 6.3.3.1.6, 6.3.3.1.11 and 6.3.3.1.15 */
struct indicators hosting_body_indicators(enum urgency from, enum urgency to)
{
	struct indicators indicators = { 0 };

	if (to == URGENCY_EMERGENCY)
		indicators.emergency = INDICATOR_TRUE;
	else if (from != URGENCY_NORMAL && from != to)
		indicators.emergency = INDICATOR_FALSE;
	if (to == URGENCY_IMMINENT_PERIL)
		indicators.imminent_peril = INDICATOR_TRUE;
	else if (from == URGENCY_IMMINENT_PERIL)
		indicators.imminent_peril = INDICATOR_FALSE;
	return indicators;
}

struct mcptt_info hosting_body_for(const struct device *device, const char *from_user)
{
	struct mcptt_info info = { 0 };

	OSMO_STRLCPY_ARRAY(info.request_uri, device->user->uri);
	OSMO_STRLCPY_ARRAY(info.calling_user, from_user);
	OSMO_STRLCPY_ARRAY(info.calling_group, device->user->group->config->uri);
	OSMO_STRLCPY_ARRAY(info.client_id, device->client_id);
	return info;
}
