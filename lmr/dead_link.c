/*
 * Stands in for a link that could not be opened: it reports that, and receives and transmits
 * nothing.
 */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "state/clock.h"

struct dead_link {
	struct link *link;
	char reason[160];
	struct osmo_timer_list timer;
};

static void report(void *data)
{
	struct dead_link *dead = data;

	link_report_health(dead->link, false, dead->reason);
}

static int dead_destroy(struct dead_link *dead)
{
	osmo_timer_del(&dead->timer);
	return 0;
}

static int dead_open(void **state, struct link *link, uv_loop_t *loop,
		     const struct link_config *config)
{
	(void)state;
	(void)loop;
	(void)config;
	link_set_busy(link, LINK_BUSY_DISCONNECTED, true);
	return 0;
}

struct link *link_open_dead(void *ctx, const struct link_config *config, int error,
			    const struct link_events *events, void *user)
{
	/*
	 * The link is always busy and so never keyed, which is why the driver needs nothing more.
	 */
	static const struct link_driver driver = { .open = dead_open, .reports_health = true };
	struct dead_link *dead;
	struct link *link;

	link_open_driver(&link, ctx, NULL, &driver, config, events, user);
	dead = talloc_zero(link, struct dead_link);
	OSMO_ASSERT(dead);
	dead->link = link;
	snprintf(dead->reason, sizeof(dead->reason),
		 "cannot open %s: %s; put that right and reload",
		 address_format(&config->local).text, strerror(-error));
	osmo_timer_setup(&dead->timer, report, dead);
	clock_timer_start(&dead->timer, 0);
	talloc_set_destructor(dead, dead_destroy);
	return link;
}
