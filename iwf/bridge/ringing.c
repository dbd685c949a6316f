/* An incoming call that waits for a radio or an operator to answer it (TS 24.379 6.2.3.2.2). */
#include <errno.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/log.h"

/* The pause between two rings lets a radio answer on a half-duplex link. */
#define RING_EVERY_MS 4000

static void on_ring_due(void *data)
{
	struct conversation *conversation = data;
	int64_t left_ms = conversation->call.began_ms + conversation->config->system->ring_time_ms -
			  clock_now_ms();

	if (left_ms <= 0) {
		bridge_call_leave(conversation, "declined: nobody answered within ring-time");
		return;
	}
	talkpath_play(conversation->talkpath, TONE_RING,
		      conversation->call.has_rung ? TALKPATH_IF_IDLE : TALKPATH_NEXT);
	conversation->call.has_rung = true;
	clock_timer_start(&conversation->call.ring_timer, OSMO_MIN(left_ms, RING_EVERY_MS));
}

void bridge_ringing_init(struct conversation *conversation)
{
	osmo_timer_setup(&conversation->call.ring_timer, on_ring_due, conversation);
}

void bridge_ringing_start(struct conversation *conversation)
{
	conversation->call.state = CALL_RINGING;
	on_ring_due(conversation);
}

void bridge_ringing_stop(struct conversation *conversation)
{
	if (!conversation->call.has_rung)
		return;
	conversation->call.has_rung = false;
	osmo_timer_del(&conversation->call.ring_timer);
	talkpath_stop_tone(conversation->talkpath, TONE_RING);
}

int bridge_ringing_answer(struct conversation *conversation, const char *radio)
{
	if (conversation->call.state != CALL_RINGING)
		return -ENOENT;
	bridge_log(conversation, LEVEL_INFO, "call.answered",
		   LOG_TEXT("by", radio ? bridge_radio_label(radio) : "operator"));
	conversation->leg->ops->answer(conversation->leg);
	return 0;
}
