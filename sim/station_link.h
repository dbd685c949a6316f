/* The station's end of a DFSI link, which serves one DFSI host at a time. */
#pragma once

#include "lmr/link.h"

/* Embed it, and fill in `config` before opening it. */
struct station_link {
	struct link_config config; /* `remote` becomes the DFSI host that connects */
	struct link *link;
	struct station_end *end; /* the module's own */
};

/*
 * Opens the station's sockets and its link, which `ctx` owns. Returns 0 or a negative errno. The
 * health event follows the DFSI host's connection, and the signal event brings its acknowledgement
 * of an alarm.
 */
int station_link_open(struct station_link *station, void *ctx, uv_loop_t *loop,
		      const struct link_events *events, void *user);

/* Sends a radio's emergency alarm to the DFSI host. */
void station_link_alarm(struct station_link *station, uint32_t radio, uint16_t talkgroup);
