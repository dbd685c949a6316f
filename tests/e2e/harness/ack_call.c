#include "tests/e2e/harness/ack_call.h"

#include <stdlib.h>
#include <string.h>

#define OVER_MS 300

struct ack_call *ack_call_new(bool by_radio)
{
	struct ack_call *call = talloc_zero(world, struct ack_call);

	call->hosted = hosted_new();
	call->daemon = call->hosted->daemon;
	call->radio = call->hosted->radio;
	call->user = by_radio ? NULL : hosted_add(call->hosted, "ann", "");
	call->said = voice_clip(3, OVER_MS);
	daemon_set(call->daemon, HOSTED_SECTION, "settle-time = 0ms");
	return call;
}

struct sipp_member *ack_call_add(struct ack_call *call, const char *cells, bool affiliates)
{
	OSMO_ASSERT(call->count < ACK_CALL_MAX_MEMBERS);
	call->affiliates[call->count] = affiliates;
	return call->members[call->count++] = sipp_member_add(call->hosted, cells);
}

void ack_call_prepare(struct ack_call *call, const char *settings)
{
	if (*settings)
		daemon_set(call->daemon, HOSTED_SECTION, settings);
	daemon_start(call->daemon);
	if (call->user)
		member_affiliate(call->user);
	for (size_t i = 0; i < call->count; i++) {
		if (call->affiliates[i])
			sipp_member_affiliate(call->members[i]);
	}
	for (size_t i = 0; i < call->count; i++) {
		if (call->affiliates[i])
			sipp_finish(call->members[i]->sipp);
		sipp_member_listen(call->members[i]);
	}
}

void ack_call_dial(struct ack_call *call)
{
	if (call->user)
		call->invite = member_invite(call->user, RP_NORMAL, "", FLOOR_IMPLICIT);
	else
		radio_peer_talk(call->radio, 1234, 101, call->said);
}

void ack_call_dial_emergency(struct ack_call *call)
{
	if (call->user) {
		call->invite = member_invite(call->user, RP_EMERGENCY,
					     EMERGENCY(true) INFO_FLAG("alert-ind", false),
					     FLOOR_IMPLICIT);
		return;
	}
	assert_int_equal(child_wait(daemon_command(call->daemon, "emergency", "start", "101",
						   "--radio", "1234")),
			 0);
	ack_call_dial(call);
}

static void assert_nothing_forwarded(const struct ack_call *call)
{
	for (size_t i = 0; i < call->count; i++) {
		assert_int_equal(call->members[i]->media->heard.count, 0);
		assert_int_equal(floor_peer_count(call->members[i]->media->floor, MCPT_TAKEN), 0);
	}
	assert_int_equal(daemon_count(call->daemon, "group.talker"), 0);
}

void ack_call_assert_waits(struct ack_call *call)
{
	if (call->user)
		scripted_expect_progress(call->user->server, call->invite, 183);
	radio_peer_wait_said(call->radio);
	assert_string_equal(daemon_json_at(daemon_status(call->daemon), "groups/0/call_state"),
			    "waiting");
	assert_nothing_forwarded(call);
}

void ack_call_assert_proceeds(struct ack_call *call, struct sipp_member *listener, bool without)
{
	if (call->user) {
		const char *warning =
			text_header(member_final(call->user, call->invite, 200), "Warning");

		if (without)
			assert_contains(warning, "\"111 ");
		else
			assert_string_equal(warning, "");
		floor_peer_expect(call->user->media->floor, MCPT_GRANTED);
		media_peer_talk(call->user->media, call->said);
		WAIT_UNTIL(listener->media->heard.count >= call->said->count, "the whole over");
	} else {
		daemon_wait(call->daemon, "talk.ended", "radio=1234", "lost=0");
		world_step();
	}
	assert_heard(&listener->media->heard, call->said);
	if (!without && !call->user)
		assert_int_equal(daemon_count(call->daemon, "call.incomplete"), 0);
}

/* In steps of 25 Hz, for a frame of one note. */
static int zero_crossings(const struct audio_frame *frame)
{
	int count = 0;

	for (size_t n = 1; n < AUDIO_FRAME_SAMPLES; n++)
		count += (frame->samples[n - 1] < 0) != (frame->samples[n] < 0);
	return count;
}

/* The link's resampling shifts a tone, so its notes are compared away from where they change. */
static bool has_tone_at(const struct heard *heard, size_t start, enum tone tone)
{
	struct audio_frame frame;
	int last = 0;

	for (unsigned int i = 0; tone_frame(tone, i, &frame); i++) {
		int pitch = zero_crossings(&frame);

		if (start + i >= heard->count ||
		    (pitch && abs(pitch - last) <= 2 &&
		     abs(pitch - zero_crossings(&heard->frames[start + i])) > 2))
			return false;
		last = pitch;
	}
	return true;
}

static bool has_tone(const struct heard *heard, enum tone tone)
{
	for (size_t start = 0; start < heard->count; start++) {
		if (has_tone_at(heard, start, tone))
			return true;
	}
	return false;
}

void ack_call_expect_tone(struct ack_call *call, enum tone tone)
{
	WAIT_UNTIL(has_tone(&call->radio->heard, tone), "tone %d", tone);
}

void ack_call_assert_told(struct ack_call *call, const char *absent)
{
	const char *info;

	if (!call->user) {
		daemon_wait(call->daemon, "call.incomplete", "reason~1 of those",
			    textf("reason~%s", absent));
		ack_call_expect_tone(call, TONE_INCOMPLETE);
		return;
	}
	info = scripted_expect(call->user->server, "INFO");
	scripted_reply(call->user->server, info, 200);
	assert_header(info, "Info-Package", "g.3gpp.mcptt-info");
	assert_info(info, "non-acknowledged-user", absent);
	assert_lacks(strstr(info, "</non-acknowledged-user>"), "<non-acknowledged-user");
}

void ack_call_assert_abandoned(struct ack_call *call, int status)
{
	if (call->user) {
		assert_contains(
			text_header(member_final(call->user, call->invite, status), "Warning"),
			"\"112 ");
	} else {
		daemon_wait(call->daemon, "talk.denied", "reason~abandoned");
		ack_call_expect_tone(call, TONE_FAILURE);
	}
	daemon_wait(call->daemon, "group.ended", "reason~abandoned");
	assert_nothing_forwarded(call);
}
