/* An incoming call that waits for a radio or an operator to answer it (TS 24.379 6.2.3.2.2). */
#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"

/* The pause between two rings lets a radio answer on a half-duplex link. */
#define RING_EVERY_MS 4000

static void on_ring_due(void *data)
{
	struct talkgroup *talkgroup = data;
	int64_t left_ms =
		talkgroup->call.began_ms + talkgroup->config->system->ring_time_ms - clock_now_ms();

	if (left_ms <= 0) {
		call_leave(talkgroup, "declined: nobody answered within ring-time");
		return;
	}
	if (llist_empty(&talkgroup->downlink.queue.overs) || !talkgroup->call.has_rung)
		downlink_tone(talkgroup, TONE_RING);
	talkgroup->call.has_rung = true;
	clock_timer_start(&talkgroup->call.ring_timer, OSMO_MIN(left_ms, RING_EVERY_MS));
}

void ringing_init(struct talkgroup *talkgroup)
{
	osmo_timer_setup(&talkgroup->call.ring_timer, on_ring_due, talkgroup);
}

void ringing_start(struct talkgroup *talkgroup)
{
	talkgroup->call.state = CALL_RINGING;
	on_ring_due(talkgroup);
}

void ringing_stop(struct talkgroup *talkgroup)
{
	struct over *over;

	if (!talkgroup->call.has_rung)
		return;
	talkgroup->call.has_rung = false;
	osmo_timer_del(&talkgroup->call.ring_timer);
	llist_for_each_entry(over, &talkgroup->downlink.queue.overs, in_queue) {
		if (over->tone == TONE_RING)
			over_discard(over);
	}
	downlink_sweep(talkgroup);
}

bool ringing_answer(struct talkgroup *talkgroup, const char *radio)
{
	if (talkgroup->call.state != CALL_RINGING)
		return false;
	talkgroup_log(talkgroup, LEVEL_INFO, "call.answered",
		      LOG_TEXT("by", radio ? radio_label(radio) : "operator"));
	talkgroup->leg->ops->answer(talkgroup->leg);
	return true;
}
