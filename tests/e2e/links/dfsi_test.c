/* The gateway as the DFSI host of a P25 station. */
#include <string.h>

#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"
#include "tests/e2e/harness/peers/sipp.h"
#include "tests/e2e/harness/peers/station_peer.h"

#define GROUP_2 "sip:fire-2@mc.example.com"
#define UNIT_USER "sip:1234567@lmr.example.org"
#define DISPATCH_RADIO 9001
#define STRETCH_FRAMES 25
/* Other words by the same reader stay under 0.5. */
#define RECOGNISABLE 0.7

static struct site *site;
static struct station_peer *station;

static void prepare(bool analog)
{
	site = site_new();
	station = station_peer_new(site->daemon, "p25", analog);
	site_set_column(site, "Link", "p25");
	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_write(site->daemon, "radios.csv", "Radio,MCPTT ID\n9001," DISPATCHER "\n");
}

static void start(void)
{
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "link.up", "link=p25");
}

/* A vocoder keeps no waveform, so this is by how the spectrum moves, wherever it fits best. */
static double likeness(const struct audio_frame *said, const struct wav_clip *heard)
{
	const struct wav_clip piece = { (struct audio_frame *)said, STRETCH_FRAMES };
	double best = 0;

	for (size_t at = 0; at + STRETCH_FRAMES <= heard->count; at++) {
		const struct wav_clip there = { heard->frames + at, STRETCH_FRAMES };

		best = OSMO_MAX(best, clip_envelope_likeness(&piece, &there, 0));
	}
	return best;
}

static void assert_recognisable(const struct wav_clip *said, const struct wav_clip *heard)
{
	assert_between(likeness(said->frames, heard), RECOGNISABLE, 1);
	assert_between(likeness(voice_clip(1, 1000)->frames, heard), 0, RECOGNISABLE);
}

static void hear_radio(const struct wav_clip *said)
{
	struct heard *heard = &site->media->heard;

	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	world_step();
	assert_recognisable(said, &(struct wav_clip){ heard->frames, heard->count });
	heard->count = 0;
}

static void user_starts(struct site *on, const struct wav_clip *said)
{
	floor_peer_taken(on->media->floor, DISPATCHER);
	media_peer_talk(on->media, said);
}

static void user_stops(struct site *on)
{
	media_peer_wait_said(on->media);
	daemon_wait(on->daemon, "talk.started", "user=" DISPATCHER);
	floor_peer_idle(on->media->floor);
}

static void wait_for_frames(size_t stream, size_t count)
{
	WAIT_UNTIL(station->heard.streams[stream].count >= count, "speech at the station");
}

static json_int_t frames_lost(void)
{
	json_t *ended = daemon_wait(site->daemon, "talk.ended", "user=" DISPATCHER);

	return json_integer_value(json_object_get(ended, "lost"));
}

E2E_TEST(an_emergency_over_becomes_an_emergency_invite_at_sipp)
{
	const struct wav_clip *said = voice_clip(3, 900);
	struct sipp *sipp;
	const char *invite;

	prepare(false);
	daemon_set(site->daemon, "link p25", "channel = 3");
	sipp = sipp_new(site, false);
	sipp_play(sipp, "answer", 1);
	start();
	assert_int_equal(station->channel, 3);
	station_peer_talk(station, air_call(1234567, 101, AIR_EMERGENCY), said);
	invite = sipp_expect(sipp, "INVITE");
	media_peer_connect(site->media, invite);
	sipp_expect(sipp, "ACK");
	floor_peer_grant(site->media->floor);
	hear_radio(said);
	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "mcptt-calling-user-id", UNIT_USER);
	assert_info(invite, "mcptt-request-uri", GROUP);
	assert_true(station->heard.acknowledgements > 0);
	daemon_wait(site->daemon, "talk.ended", "radio=1234567", "lost=0");
	daemon_stop(site->daemon);
	sipp_finish(sipp);
}

E2E_TEST(an_mcptt_emergency_call_becomes_a_valid_p25_stream)
{
	const struct wav_clip *said = voice_clip(4, 800);
	const struct air_stream *stream;

	prepare(false);
	daemon_set(site->daemon, "link p25", "nac = 1a2");
	start();
	site_invite(site, PREARRANGED(GROUP) EMERGENCY(true));
	stream = station_peer_hear(station); /* the tone */
	assert_true(stream->first.source == 0xfffffc && stream->first.options == AIR_EMERGENCY);
	user_starts(site, said);
	user_stops(site);
	stream = station_peer_hear(station);
	assert_true(stream->nac == 0x1a2 && stream->header_talkgroup == 101);
	assert_true(stream->last.source == DISPATCH_RADIO &&
		    stream->first.options == AIR_EMERGENCY);
	assert_recognisable(said, air_decode(world, stream));
}

E2E_TEST(priority_starts_peril_and_the_bit_upgrades_it_in_mid_over)
{
	const char *invite;

	prepare(false);
	daemon_set(site->daemon, "link p25", "peril-priority = 6");
	start();
	station_peer_talk(station, air_call(1234567, 101, 7), clip_blank(world, 900));
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_PERIL, "", "true");
	site_accept(site, invite, FLOOR_AT_ONCE);
	station->call.options = AIR_EMERGENCY;
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_PLAIN);
	daemon_wait_status(site->daemon, "radios/0/radio=1234567", "radios/0/mes=true");
}

E2E_TEST(the_station_restarts_in_mid_call)
{
	const struct wav_clip *said = voice_clip(3, 720);
	struct wav_clip *long_over = clip_blank(world, 500);

	prepare(false);
	daemon_set(site->daemon, "link p25", "heartbeat = 1s");
	start();
	site_invite(site, PREARRANGED(GROUP));
	for (size_t i = 0; i < long_over->count; i++)
		long_over->frames[i] = said->frames[i % said->count];
	user_starts(site, long_over);
	wait_for_frames(0, 5);
	station_peer_restart(station);
	station->refusal = 2;
	daemon_wait(site->daemon, "link.down", "link=p25", "reason~heartbeats");
	daemon_wait(site->daemon, "link.down", "link=p25", "reason~connected to another host");
	station->refusal = 0;
	daemon_wait(site->daemon, "link.up", "link=p25");
	wait_for_frames(0, 9);
	site->media->saying = NULL;
	user_stops(site);
	daemon_wait(site->daemon, "talk.waiting", "reason=the link is down");
	assert_int_equal(station_peer_hear(station)->first.source, DISPATCH_RADIO);
	assert_true(frames_lost() >= 50);

	station_peer_talk(station, air_call(1234567, 101, AIR_NORMAL), said);
	assert_string_equal(floor_peer_expect(site->media->floor, MCPT_REQUEST)->user, UNIT_USER);
	floor_peer_grant(site->media->floor);
	hear_radio(said);
	assert_int_equal(daemon_count(site->daemon, "call.ended"), 0);
}

E2E_TEST(an_over_to_a_station_that_has_forgotten_us_counts_as_lost)
{
	prepare(false);
	start();
	site_invite(site, PREARRANGED(GROUP));
	station_peer_restart(station);
	user_starts(site, voice_clip(4, 800));
	user_stops(site);
	assert_true(frames_lost() >= 30);
}

E2E_TEST(an_emergency_that_cannot_be_bridged_is_an_error)
{
	struct air_call call = air_call(1234567, 101, AIR_NORMAL);

	prepare(false);
	start();
	call.opcode = 3;
	station_peer_talk(station, call, clip_blank(world, 900));
	daemon_wait(site->daemon, "talk.unbridged", "level=info", "reason~private");
	station->call.options = AIR_EMERGENCY;
	daemon_wait(site->daemon, "talk.unbridged", "level=error", "urgency=emergency",
		    "reason~private");
	station->call = air_call(22, 999, AIR_EMERGENCY);
	daemon_wait(site->daemon, "talk.unbridged", "level=error", "talkgroup=999");
	assert_int_equal(scripted_count(site->server, "INVITE"), 0);
}

E2E_TEST(a_call_to_a_station_that_is_down_is_refused_and_its_emergency_joined_later)
{
	prepare(false);
	station->refusal = 7;
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "link.down", "link=p25", "reason~busy");
	dialog_ask(scripted_dialog(site->server), "INVITE", 480,
		   .info = PREARRANGED(GROUP) EMERGENCY(true),
		   .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/0/call=null");
	station->refusal = 0;
	assert_marked(scripted_expect(site->server, "INVITE"), RP_EMERGENCY, "", "");
}

E2E_TEST(speech_waits_for_the_station_and_follows_an_upgrade)
{
	prepare(false);
	daemon_set(site->daemon, "link p25", "heartbeat = 1s");
	start();
	site_invite(site, PREARRANGED(GROUP));
	station_peer_restart(station);
	station->refusal = 7;
	daemon_wait(site->daemon, "link.down", "link=p25", "reason~busy");
	user_starts(site, voice_clip(0, 7000));
	daemon_wait(site->daemon, "talk.waiting", "reason=the link is down");
	station->refusal = 0;
	wait_for_frames(0, 9);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(true), 200);
	WAIT_UNTIL(station->heard.streams->last.options == AIR_EMERGENCY, "the emergency bit");
	assert_int_equal(station->heard.streams->first.options, AIR_NORMAL);
}

E2E_TEST(encrypted_voice_is_not_bridged_but_its_emergency_is)
{
	struct air_call call = air_call(1234567, 101, AIR_NORMAL | AIR_ENCRYPTED);
	const char *invite;

	prepare(false);
	start();
	call.algorithm = AIR_AES;
	station_peer_talk(station, call, voice_clip(3, 720));
	station_peer_wait_said(station);
	daemon_wait(site->daemon, "talk.encrypted", "radio=1234567", "talkgroup=101");
	assert_int_equal(scripted_count(site->server, "INVITE"), 0);
	call.options |= AIR_EMERGENCY;
	station_peer_talk(station, call, voice_clip(3, 720));
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "mcptt-calling-user-id", UNIT_USER);
	site_accept(site, invite, FLOOR_PLAIN);
	station_peer_talk(station, call, voice_clip(3, 180));
	station_peer_wait_said(station);
	daemon_wait(site->daemon, "talk.encrypted", "urgency=emergency");
	daemon_wait(site->daemon, "talk.encrypted", "urgency=emergency");
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2");
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "talk.encrypted"), 3);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
	assert_int_equal(site->media->heard.count + site->media->floor->count, 0);
}

E2E_TEST(an_alarm_block_raises_an_alert_and_is_acknowledged)
{
	const char *message;

	prepare(false);
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,Link,MCPTT Group\n1,p25," GROUP "\n");
	start();
	station_peer_send_control(station, "030101 2937 A7000000000001 0004D3 6F73");
	daemon_wait(site->daemon, "packet.dropped", "reason~2937a70000000000010004d36f73");
	station_peer_send_control(station, "030102 2937 A7000000000001 0004D2 6F73");
	message = scripted_expect(site->server, "MESSAGE");
	assert_info(message, "alert-ind", "true");
	assert_info(message, "mcptt-calling-user-id", RADIO_USER);
	scripted_reply(site->server, message, 200);
	WAIT_UNTIL(station->block, "the acknowledgement");
	assert_string_equal(station->block, "2937a000a700fffffc0004d29aa3");
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "alert.raised"), 1);
}

E2E_TEST(the_more_urgent_talkgroup_takes_the_transmitter_and_stopping_ends_its_stream)
{
	const struct air_stream *stream;
	struct site other;

	prepare(false);
	other = (struct site){ site->daemon, NULL, site->server, media_peer_new(), NULL };
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,Link,MCPTT Group\n101,p25," GROUP "\n65535,p25," GROUP_2 "\n");
	start();
	site_invite(site, PREARRANGED(GROUP));
	user_starts(site, voice_clip(0, 7000));
	wait_for_frames(0, 3);
	site_invite(&other, PREARRANGED(GROUP_2) EMERGENCY(true));
	stream = station_peer_hear(station);
	assert_true(stream->first.talkgroup == 101 && stream->first.options == AIR_NORMAL);
	stream = station_peer_hear(station);
	assert_true(stream->first.talkgroup == 65535 && stream->first.options == AIR_EMERGENCY);
	daemon_wait(site->daemon, "talk.waiting", "talkgroup=101", "reason~talkgroup 65535");

	wait_for_frames(2, 10);
	daemon_stop(site->daemon);
	assert_int_equal(station_peer_hear(station)->first.talkgroup, 101);
	WAIT_UNTIL(station->disconnects, "disconnect");
}

E2E_TEST(analog_mode_carries_g711_and_mdc_1200_both_ways)
{
	const struct wav_clip *said = voice_clip(3, 640);
	struct wav_clip *over = clip_blank(world, MDC_MAX_FRAMES + said->count);
	struct mdc_packet id = mdc_packet_leading_id(0x0a7c, false);
	struct mdc_demodulator *demodulator = mdc_demodulator_new(world);
	const struct air_stream *stream;
	struct mdc_burst burst = { 0 };
	const char *invite;

	prepare(true);
	daemon_set(site->daemon, "link p25", "signalling = mdc1200");
	start();
	mdc_modulate(&id, 10000, over->frames);
	memcpy(over->frames + MDC_MAX_FRAMES, said->frames, said->count * sizeof(*said->frames));
	station_peer_talk(station, air_call(0, 0, 0), over);
	invite = scripted_expect(site->server, "INVITE");
	assert_info(invite, "mcptt-calling-user-id", "sip:0A7C@lmr.example.org");
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);

	user_starts(site, said);
	user_stops(site);
	stream = station_peer_hear(station);
	for (size_t i = 0; i < stream->count; i++) {
		*heard_next(&site->media->heard) = stream->analog[i];
		if (!burst.packet.unit)
			mdc_demodulator_push(demodulator, &stream->analog[i], &burst);
	}
	assert_int_equal(burst.packet.unit, 0x9001);
	assert_heard(&site->media->heard, said);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_emergency_over_becomes_an_emergency_invite_at_sipp),
		E2E(an_mcptt_emergency_call_becomes_a_valid_p25_stream),
		E2E(priority_starts_peril_and_the_bit_upgrades_it_in_mid_over),
		E2E(the_station_restarts_in_mid_call),
		E2E(an_over_to_a_station_that_has_forgotten_us_counts_as_lost),
		E2E(an_emergency_that_cannot_be_bridged_is_an_error),
		E2E(a_call_to_a_station_that_is_down_is_refused_and_its_emergency_joined_later),
		E2E(speech_waits_for_the_station_and_follows_an_upgrade),
		E2E(encrypted_voice_is_not_bridged_but_its_emergency_is),
		E2E(an_alarm_block_raises_an_alert_and_is_acknowledged),
		E2E(the_more_urgent_talkgroup_takes_the_transmitter_and_stopping_ends_its_stream),
		E2E(analog_mode_carries_g711_and_mdc_1200_both_ways),
	};

	return test_main(tests, argc, argv);
}
