#include "lmr/receiver.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/echo.h"
#include "state/clock.h"

/* One sender takes the link from another only when that one has paused for this long. */
#define TAKEOVER_MS 100
#define HELD_FRAMES 50

enum state {
	IDLE,
	/*
	 * Audio that began while we transmitted or were deaf is held until it proves to be no echo.
	 */
	SCREENING,
	KEYED,
};

struct transmission {
	unsigned int source;
	struct link_talker talker;
	int64_t last_seen_ms;
};

struct receiver {
	const struct link_config *config;
	const struct link_events *events;
	void *user;
	bool full_duplex;

	_Atomic enum state state; /* any thread may read it, by receiver_is_busy() */
	struct transmission current;
	bool bridged;
	unsigned int lost;
	int64_t audio_until_ms;
	struct osmo_timer_list hang_timer;
	struct osmo_timer_list talk_timer;

	bool has_stuck;
	struct transmission stuck;

	bool transmitting;
	int64_t deaf_until_ms;
	int64_t urgent_echo_until_ms;
	struct echo *echo;
	bool is_no_echo;
	unsigned int held_count;
	struct audio_frame held[HELD_FRAMES];
};

static void end(struct receiver *receiver, enum link_unkey reason)
{
	enum state was = receiver->state;

	receiver->state = IDLE;
	osmo_timer_del(&receiver->hang_timer);
	osmo_timer_del(&receiver->talk_timer);
	if (was == KEYED)
		receiver->events->unkey(receiver->user, reason, receiver->lost);
	else if (was == SCREENING && receiver->is_no_echo)
		receiver->events->missed(receiver->user, &receiver->current.talker);
	if (was != IDLE && reason != LINK_UNKEY_NEW_TALKER)
		receiver->events->clear(receiver->user);
}

static void on_hang_time(void *data)
{
	end(data, LINK_UNKEY_HANG_TIME);
}

static void on_talk_limit(void *data)
{
	struct receiver *receiver = data;

	receiver->has_stuck = true;
	receiver->stuck = receiver->current;
	end(receiver, LINK_UNKEY_TALK_LIMIT);
}

static void key_up(struct receiver *receiver, unsigned int held_ms)
{
	receiver->state = KEYED;
	receiver->lost = 0;
	clock_timer_start(&receiver->talk_timer, receiver->config->talk_limit_ms);
	receiver->bridged =
		receiver->events->key_up(receiver->user, &receiver->current.talker, held_ms);
}

static void pass_on(struct receiver *receiver, const struct audio_frame *frame)
{
	struct audio_frame scaled = *frame;

	audio_apply_gain(&scaled, receiver->config->receive_gain_db);
	receiver->events->audio(receiver->user, &scaled);
}

static void screen(struct receiver *receiver, const struct audio_frame *frame, unsigned int age_ms)
{
	bool may_listen = receiver->transmitting ? receiver->full_duplex
						 : clock_now_ms() >= receiver->deaf_until_ms;
	/* An urgent transmission is no echo, even if it is silent, unless we sent an urgent one. */
	bool is_urgent = receiver->current.talker.urgency != URGENCY_NORMAL &&
			 clock_now_ms() >= receiver->urgent_echo_until_ms;
	unsigned int count;

	receiver->held[receiver->held_count++ % HELD_FRAMES] = *frame;
	receiver->is_no_echo = is_urgent || echo_rules_out(receiver->echo, frame);
	if (!is_urgent && (!receiver->is_no_echo || !may_listen))
		return;
	count = OSMO_MIN(receiver->held_count, HELD_FRAMES);
	key_up(receiver, (count - 1) * AUDIO_FRAME_MS + age_ms);
	for (unsigned int i = receiver->held_count - count; i != receiver->held_count; i++)
		pass_on(receiver, &receiver->held[i % HELD_FRAMES]);
}

static bool same_talker(const struct link_talker *a, const struct link_talker *b)
{
	return a->talkgroup == b->talkgroup && !strcmp(a->radio, b->radio);
}

static bool is_still_stuck(struct receiver *receiver, const struct transmission *received)
{
	struct transmission *stuck = &receiver->stuck;

	/* A stuck radio is bridged again once it pauses, or its urgency rises. */
	if (received->last_seen_ms - stuck->last_seen_ms > receiver->config->hang_time_ms ||
	    received->talker.urgency > stuck->talker.urgency)
		receiver->has_stuck = false;
	if (!receiver->has_stuck || received->source != stuck->source ||
	    !same_talker(&received->talker, &stuck->talker))
		return false;
	stuck->last_seen_ms = received->last_seen_ms;
	return true;
}

/* An ID that only comes late does not cut a bridged transmission in two. */
static bool is_new_talker(const struct receiver *receiver, const struct link_talker *talker)
{
	const struct link_talker *current = &receiver->current.talker;

	if (receiver->state != IDLE && talker->barrier != current->barrier)
		return true;
	if (receiver->state == IDLE || same_talker(current, talker))
		return false;
	if (receiver->state == SCREENING)
		return *current->radio && *talker->radio &&
		       strcmp(current->radio, talker->radio) != 0;
	if (*current->radio)
		return true;
	return talker->talkgroup != current->talkgroup &&
	       (!receiver->bridged || current->talkgroup != LINK_NO_TALKGROUP);
}

static bool says_more(const struct link_talker *now, const struct link_talker *before)
{
	return (*now->radio && !*before->radio) || now->urgency > before->urgency;
}

void receiver_audio(struct receiver *receiver, unsigned int source,
		    const struct link_talker *talker, const struct audio_frame *frame,
		    unsigned int age_ms)
{
	struct transmission received = { source, *talker, clock_now_ms() };
	int64_t now_ms = received.last_seen_ms;

	if (is_still_stuck(receiver, &received))
		return;
	if (receiver->state != IDLE && source != receiver->current.source) {
		if (now_ms - receiver->current.last_seen_ms < TAKEOVER_MS)
			return;
		end(receiver, LINK_UNKEY_NEW_TALKER);
	} else if (is_new_talker(receiver, talker)) {
		end(receiver, LINK_UNKEY_NEW_TALKER);
	}
	if (receiver->state == KEYED && says_more(talker, &receiver->current.talker))
		receiver->events->talker(receiver->user, talker);
	receiver->current = received;

	if (receiver->state == IDLE) {
		receiver->audio_until_ms = 0;
		receiver->held_count = 0;
		echo_listen(receiver->echo);
		/* We never send encrypted or private speech, so that cannot be our echo. */
		if (!talker->barrier &&
		    (receiver->transmitting || now_ms < receiver->deaf_until_ms))
			receiver->state = SCREENING;
		else
			key_up(receiver, age_ms);
	}
	receiver->audio_until_ms =
		OSMO_MAX(receiver->audio_until_ms + AUDIO_FRAME_MS, now_ms - age_ms);
	receiver->audio_until_ms = OSMO_MIN(receiver->audio_until_ms, now_ms + LINK_MAX_CLUMP_MS);
	clock_timer_start(&receiver->hang_timer,
			  receiver->audio_until_ms - now_ms + receiver->config->hang_time_ms);

	if (receiver->state == SCREENING)
		screen(receiver, frame, age_ms);
	else
		pass_on(receiver, frame);
}

void receiver_radio_keyed(struct receiver *receiver, unsigned int source)
{
	if (source == receiver->stuck.source)
		receiver->has_stuck = false;
	if (receiver->state == KEYED && source == receiver->current.source)
		clock_timer_start(&receiver->talk_timer, receiver->config->talk_limit_ms);
}

void receiver_loss(struct receiver *receiver, unsigned int source, unsigned int frames)
{
	if (source == receiver->current.source)
		receiver->lost += frames;
}

void receiver_unkey(struct receiver *receiver, unsigned int source)
{
	if (source == receiver->stuck.source)
		receiver->has_stuck = false;
	if (source == receiver->current.source)
		end(receiver, LINK_UNKEY_SIGNALLED);
}

void receiver_transmitting(struct receiver *receiver, bool keyed)
{
	receiver->transmitting = keyed;
	receiver->deaf_until_ms = clock_now_ms() + receiver->config->deaf_time_ms;
	echo_transmitting(receiver->echo, keyed);
}

void receiver_transmitted(struct receiver *receiver, const struct audio_frame *frame,
			  enum urgency urgency)
{
	if (urgency != URGENCY_NORMAL)
		receiver->urgent_echo_until_ms = clock_now_ms() + ECHO_MAX_DELAY_MS;
	echo_sent(receiver->echo, frame);
}

bool receiver_is_busy(const struct receiver *receiver)
{
	return receiver->state != IDLE;
}

static int receiver_destroy(struct receiver *receiver)
{
	osmo_timer_del(&receiver->hang_timer);
	osmo_timer_del(&receiver->talk_timer);
	return 0;
}

struct receiver *receiver_new(void *ctx, const struct link_config *config, bool full_duplex,
			      const struct link_events *events, void *user)
{
	struct receiver *receiver = talloc_zero(ctx, struct receiver);

	OSMO_ASSERT(receiver);
	receiver->config = config;
	receiver->full_duplex = full_duplex;
	receiver->events = events;
	receiver->user = user;
	receiver->echo = echo_new(receiver);
	osmo_timer_setup(&receiver->hang_timer, on_hang_time, receiver);
	osmo_timer_setup(&receiver->talk_timer, on_talk_limit, receiver);
	talloc_set_destructor(receiver, receiver_destroy);
	return receiver;
}
