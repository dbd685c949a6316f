#include "lmr/link.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/inband.h"
#include "lmr/receiver.h"
#include "state/clock.h"

#define HEALTH_CHECK_MS 1000
/* A route may exist before it works. So the first unkey is repeated this often, ever more slowly.
 */
#define UNKEY_REPEATS 4
#define FIRST_UNKEY_REPEAT_MS 5000

struct link {
	const struct link_config *config;
	const struct link_events *events;
	void *user;
	const struct link_driver *driver;
	void *state;
	struct inband *inband;
	struct receiver *receiver;
	bool keyed;
	bool closing;		   /* it is being freed, so no event may be sent */
	enum urgency urgency;	   /* of what it transmits */
	_Atomic unsigned int busy; /* enum link_busy */

	enum link_health health;
	_Atomic int route_error;
	_Atomic int send_error;
	bool peer_seen;
	int64_t peer_seen_ms;
	struct osmo_timer_list health_timer;

	/* The peer may still be keyed: by an earlier run, or because our unkey could not be sent.
	 */
	bool unkey_owed;
	int64_t unkey_due_ms;
	unsigned int unkey_repeats;
};

const char *link_health_name(enum link_health health)
{
	static const char *const names[] = { [LINK_HEALTH_UNKNOWN] = "unknown",
					     [LINK_HEALTH_UP] = "up",
					     [LINK_HEALTH_DOWN] = "down" };

	return names[health];
}

static void owe_unkey(struct link *link)
{
	link->unkey_owed = true;
	link->unkey_due_ms = clock_now_ms();
}

static void send_owed_unkey(struct link *link)
{
	if (!link->unkey_owed || !link->driver->release || link->keyed || link->route_error ||
	    clock_now_ms() < link->unkey_due_ms)
		return;
	link->unkey_owed = !link->peer_seen && link->unkey_repeats < UNKEY_REPEATS;
	if (link->unkey_owed)
		link->unkey_due_ms =
			clock_now_ms() + (FIRST_UNKEY_REPEAT_MS << link->unkey_repeats++);
	link->driver->release(link->state);
}

static void judge_health(struct link *link)
{
	const struct link_config *config = link->config;
	bool supervised = config->supervision_ms != CLOCK_NEVER;
	bool silent = supervised && clock_now_ms() - link->peer_seen_ms >= config->supervision_ms;
	int error = link->send_error ? link->send_error : link->route_error;
	enum link_health health = error || silent ? LINK_HEALTH_DOWN : LINK_HEALTH_UP;
	struct address_text peer;
	char reason[160];

	if (link->driver->reports_health || health == link->health ||
	    (health == LINK_HEALTH_UP && supervised && !link->peer_seen))
		return;
	/* A supervised peer that was out of reach may have missed an unkey. */
	if (link->health == LINK_HEALTH_DOWN && supervised)
		owe_unkey(link);
	link->health = health;
	peer = address_format(&config->remote);
	if (error)
		snprintf(reason, sizeof(reason), "cannot send to %s: %s", peer.text,
			 strerror(-error));
	else if (silent)
		snprintf(reason, sizeof(reason), "nothing heard from %s for %u ms", peer.text,
			 config->supervision_ms);
	else
		snprintf(reason, sizeof(reason),
			 supervised ? "heard from %s" : "there is a route to %s", peer.text);
	link->events->health(link->user, health == LINK_HEALTH_UP, reason);
}

/* Checks the route to the peer. It sends no probe, since any packet would key some peers. */
static void on_health_check(void *data)
{
	struct link *link = data;
	int error = udp_check_route(&link->config->local, &link->config->remote);

	/* Being out of descriptors says nothing about the route. */
	if (error == -EMFILE || error == -ENFILE)
		error = link->route_error;
	if (link->route_error && !error)
		link->send_error = 0;
	link->route_error = error;
	clock_timer_start(&link->health_timer, HEALTH_CHECK_MS);
	send_owed_unkey(link);
	judge_health(link);
}

void link_output(struct link *link, struct udp_socket *socket, const void *data, size_t length)
{
	int rc = udp_send(socket, data, length, &link->config->remote);

	if (rc)
		owe_unkey(link);
	if (link->closing || rc == -EAGAIN || rc == -ENOBUFS ||
	    (rc == link->send_error && !link->route_error))
		return;
	link->send_error = rc;
	link->route_error = rc ? udp_check_route(&link->config->local, &link->config->remote) : 0;
	judge_health(link);
}

void link_report_health(struct link *link, bool up, const char *reason)
{
	link->events->health(link->user, up, reason);
}

void link_report_unheard(struct link *link, unsigned int frames)
{
	if (frames && !link->closing && link->events->unheard)
		link->events->unheard(link->user, frames);
}

void link_drop(struct link *link, const struct osmo_sockaddr *from, const char *why)
{
	link->events->dropped(link->user, from, why);
}

int link_check_sender(struct link *link, const struct osmo_sockaddr *from)
{
	const struct link_config *config = link->config;
	bool open_group = address_is_multicast(&config->remote) && !config->accept_from.count;

	if (!open_group && !address_same_host(from, &config->remote) &&
	    !address_list_has(&config->accept_from, from)) {
		link_drop(link, from, "not from the link's peer");
		return -EACCES;
	}
	link->peer_seen = true;
	link->peer_seen_ms = clock_now_ms();
	judge_health(link);
	return 0;
}

static void take_frame(struct link *link, unsigned int source, const struct link_talker *talker,
		       const struct audio_frame *frame, unsigned int age_ms, bool concealed)
{
	if (inband_listen(link->inband, source, talker, frame, concealed))
		receiver_radio_keyed(link->receiver, source);
	receiver_audio(link->receiver, source, talker, frame, age_ms);
}

void link_received_audio(struct link *link, unsigned int source, const struct link_talker *talker,
			 const struct audio_frame *frame)
{
	link_received_held_audio(link, source, talker, frame, 0);
}

void link_received_held_audio(struct link *link, unsigned int source,
			      const struct link_talker *talker, const struct audio_frame *frame,
			      unsigned int age_ms)
{
	take_frame(link, source, talker, frame, age_ms, false);
}

void link_received_concealed(struct link *link, unsigned int source,
			     const struct link_talker *talker, const struct audio_frame *frame)
{
	take_frame(link, source, talker, frame, 0, true);
	link_received_loss(link, source, 1);
}

void link_received_signal(struct link *link, const struct link_signal *signal)
{
	link->events->signal(link->user, signal);
}

void link_received_loss(struct link *link, unsigned int source, unsigned int frames)
{
	inband_loss(link->inband, source, frames);
	receiver_loss(link->receiver, source, frames);
}

void link_received_unkey(struct link *link, unsigned int source)
{
	receiver_unkey(link->receiver, source);
}

void link_received_digits(struct link *link, const struct link_talker *talker, const char *digits,
			  size_t count)
{
	inband_digits(link->inband, talker, digits, count);
}

unsigned int link_preamble(const struct link *link, const struct link_talker *talker,
			   const struct link_signal *to_acknowledge,
			   struct audio_frame frames[LINK_MAX_PREAMBLE])
{
	return inband_preamble(link->config, talker, to_acknowledge, frames);
}

int link_acknowledge(struct link *link, const struct link_signal *signal)
{
	return link->driver->acknowledge ? link->driver->acknowledge(link->state, signal)
					 : -ENOTSUP;
}

bool link_is_busy(const struct link *link)
{
	return link->busy || receiver_is_busy(link->receiver);
}

bool link_is_disconnected(const struct link *link)
{
	return link->busy & LINK_BUSY_DISCONNECTED;
}

bool link_needs_traffic(const struct link *link)
{
	return link->send_error && !link->route_error && !link->driver->reports_health;
}

bool link_is_transmitting(const struct link *link)
{
	return link->keyed || (link->busy & LINK_BUSY_TRANSMITTING);
}

void link_set_busy(struct link *link, enum link_busy reason, bool busy)
{
	if (busy == !!(link->busy & reason))
		return;
	link->busy ^= reason;
	/* The deaf time runs from the real end of the transmission. */
	if (reason == LINK_BUSY_TRANSMITTING)
		receiver_transmitting(link->receiver, link_is_transmitting(link));
	if (!link_is_busy(link))
		link->events->clear(link->user);
}

void link_key(struct link *link, const struct link_talker *talker)
{
	link_unkey(link);
	link->keyed = true;
	link->unkey_owed = false;
	link->unkey_repeats = UNKEY_REPEATS;
	link->urgency = talker->urgency;
	link->busy &= ~LINK_BUSY_TRANSMITTING;
	receiver_transmitting(link->receiver, true);
	link->driver->key(link->state, talker);
}

void link_change_talker(struct link *link, const struct link_talker *talker)
{
	link->urgency = talker->urgency;
	if (link->keyed && link->driver->talker)
		link->driver->talker(link->state, talker);
}

void link_send(struct link *link, const struct audio_frame *frame)
{
	struct audio_frame scaled = *frame;

	if (!link->keyed)
		return;
	audio_apply_gain(&scaled, link->config->transmit_gain_db);
	receiver_transmitted(link->receiver, &scaled, link->urgency);
	link->driver->send(link->state, &scaled);
}

void link_unkey(struct link *link)
{
	if (!link->keyed)
		return;
	link->keyed = false;
	link->driver->unkey(link->state);
	receiver_transmitting(link->receiver, link_is_transmitting(link));
}

static int link_destroy(struct link *link)
{
	link->closing = true;
	link_unkey(link);
	if (link->state && link->driver->close)
		link->driver->close(link->state);
	osmo_timer_del(&link->health_timer);
	return 0;
}

int link_open_driver(struct link **link, void *ctx, uv_loop_t *loop,
		     const struct link_driver *driver, const struct link_config *config,
		     const struct link_events *events, void *user)
{
	struct link *opened = talloc_zero(ctx, struct link);
	bool full_duplex =
		config->duplex ? config->duplex == LINK_DUPLEX_FULL : driver->full_duplex;
	int rc;

	OSMO_ASSERT(opened);
	*opened = (struct link){ .config = config,
				 .events = events,
				 .user = user,
				 .driver = driver,
				 .unkey_owed = true,
				 .peer_seen_ms = clock_now_ms() };
	opened->inband = inband_new(opened, config, events, user);
	opened->receiver =
		receiver_new(opened, config, full_duplex, &inband_events, opened->inband);
	osmo_timer_setup(&opened->health_timer, on_health_check, opened);
	if (!driver->reports_health)
		clock_timer_start(&opened->health_timer, 0);
	talloc_set_destructor(opened, link_destroy);

	rc = driver->open(&opened->state, opened, loop, config);
	if (rc)
		TALLOC_FREE(opened);
	*link = opened;
	return rc;
}
