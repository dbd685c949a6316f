/*
 * A path is a radio link on a worker: its receiver, and the one transmitter that its talkgroups
 * share. The worker keeps bridging rules 6 and 8 by itself, so it unkeys even if the main thread
 * hangs. Everything here is for the main thread.
 */
#pragma once

#include "iwf/talkpath/talk.h"
#include "iwf/talkpath/worker.h"

/*
 * What a path tells its owner. Most are those of struct link_events. During `key_up` and `talker`,
 * talkpath_take() gives the speech to a talkgroup. The worker has kept it from its first frame.
 */
struct path_events {
	void (*key_up)(void *user, const struct link_talker *talker, unsigned int held_ms);
	void (*talker)(void *user, const struct link_talker *talker);
	void (*unkey)(void *user, enum link_unkey reason, unsigned int lost_frames);
	void (*missed)(void *user, const struct link_talker *talker);
	void (*signal)(void *user, const struct link_signal *signal);
	void (*health)(void *user, bool up, const char *reason);
	/* A datagram was dropped. So were `more`, which came too fast to have an event each. */
	void (*dropped)(void *user, const struct osmo_sockaddr *from, const char *why,
			unsigned int more);
};

/* Opens a link: link_open(), or a test's stand-in for it. */
typedef int path_open_fn(struct link **link, void *ctx, uv_loop_t *loop,
			 const struct link_config *config, const struct link_events *events,
			 void *user);

struct path;

/* Makes a path with no link yet, on the worker that has the fewest. */
struct path *path_new(struct workers *workers, struct talk_limits limits,
		      const struct path_events *events, void *user);

/*
 * Opens the path's link with a copy of the settings, and waits for the result. On a failure it
 * returns a negative errno, and the path has a stand-in link that is always down.
 */
int path_open_link(struct path *path, path_open_fn *open, const struct link_config *config);

/* Gives an open link the settings that a reload has changed in place. */
void path_configure(struct path *path, const struct link_config *config);

/* Unkeys and closes the path's link, if it has one, and waits until its ports are free. */
void path_close_link(struct path *path);

/* Whether the path has a link, or a stand-in for one. */
bool path_has_link(const struct path *path);

/* Says whether speech that names no talkgroup is bridged, because the link has only one. */
void path_bridge_unnamed(struct path *path, bool bridged);

/* Whether the link has its peer, and is busy as link_is_busy() says. */
bool path_is_receiving(const struct path *path);

/* Answers as link_needs_traffic() does. */
bool path_needs_traffic(const struct path *path);

/* Whether the transmitter is keyed. */
bool path_is_transmitting(const struct path *path);

/* Closes the path and its link. Its talkpaths must have been closed or moved. */
void path_close(struct path *path);
