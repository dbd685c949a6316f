/* The station's end of a DFSI link, which serves one host at a time. Free it with talloc. */
#pragma once

#include "lmr/link.h"

struct station_link {
	struct link_config config; /* `remote` becomes the host that connects */
	struct link *link;
	struct station_end *end;
};

/*
 * The health event follows the host's connection. The signal event brings the host's
 * acknowledgement of an alarm.
 */
int station_link_open(struct station_link *station, void *ctx, uv_loop_t *loop,
		      const struct link_events *events, void *user);

void station_link_alarm(struct station_link *station, uint32_t radio, uint16_t talkgroup);
