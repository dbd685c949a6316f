/* Plays a conventional base station on a DFSI link, and the radios that it serves. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/dfsi/identity.h"
#include "lmr/mdc/demodulator.h"
#include "sim/options.h"
#include "sim/roles.h"
#include "sim/sound.h"
#include "sim/station_link.h"

#define HANG_TIME_MS 1000
#define ID_WAIT_MS 800
#define ALARM_TRIES 5
#define ALARM_RETRY_MS 3000
/* The gateway's tones are shorter than this, even filled out, and are not what `listen` awaits. */
#define SHORTEST_SPEECH_FRAMES 50

struct station {
	struct station_link end;
	struct script *script;
	int unit;
	struct link_talker own;
	struct player *player;
	struct ears ears;
	struct link_talker heard;
	struct mdc_demodulator *demodulator;

	/* What waits for a host, and for the channel to be free. */
	void (*when_clear)(struct station *station);
	char path[1024];
	unsigned int alarms_left;
	struct osmo_timer_list alarm_timer;
};

static bool is_analog(const struct station *station)
{
	return station->end.config.dfsi.mode == DFSI_MODE_ANALOG;
}

static void on_clear(void *user)
{
	struct station *station = user;
	void (*action)(struct station *) = station->when_clear;

	if (!action || link_is_busy(station->end.link))
		return;
	station->when_clear = NULL;
	script_expect_nothing(station->script);
	action(station);
}

static void when_clear(struct station *station, void (*action)(struct station *station))
{
	station->when_clear = action;
	script_expect(station->script, LISTEN_TIMEOUT_S, "a host to connect, or a free channel");
	on_clear(station);
}

static void finish_step(struct station *station)
{
	script_next(station->script);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	((struct station *)user)->heard = *talker;
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	(void)held_ms;
	on_talker(user, talker);
	return true;
}

static void on_alarm_acknowledged(void *user, const struct link_signal *signal)
{
	struct station *station = user;

	say("radio %s's alarm is acknowledged", signal->talker.radio);
	if (!osmo_timer_pending(&station->alarm_timer) ||
	    strcmp(signal->talker.radio, station->own.radio) != 0)
		return;
	osmo_timer_del(&station->alarm_timer);
	station->alarms_left = 0;
	finish_step(station);
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct station *station = user;
	struct link_signal signal = { .kind = SIGNAL_ALARM };
	struct mdc_burst burst;

	ears_frame(&station->ears, frame);
	if (!is_analog(station) || !mdc_demodulator_push(station->demodulator, frame, &burst))
		return;
	snprintf(signal.talker.radio, sizeof(signal.talker.radio), "%04X", burst.packet.unit);
	if (mdc_packet_meaning(&burst.packet) == MDC_LEADING_ID)
		station->heard = signal.talker;
	else if (mdc_packet_meaning(&burst.packet) == MDC_EMERGENCY_ACK)
		on_alarm_acknowledged(station, &signal);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct station *station = user;
	const struct link_talker *heard = &station->heard;
	bool is_speech = station->ears.frames >= SHORTEST_SPEECH_FRAMES;
	char text[96];
	int used = snprintf(text, sizeof(text), "%s%s", *heard->radio ? "radio " : "the gateway",
			    heard->radio);

	(void)reason;
	if (heard->talkgroup != LINK_NO_TALKGROUP)
		snprintf(text + used, sizeof(text) - used, " on talkgroup %u (%s)",
			 heard->talkgroup, urgency_name(heard->urgency));
	if (lost_frames)
		say("%u frames were lost on the way", lost_frames);
	ears_finish(&station->ears, text, is_speech);
}

static void on_played(void *user, const struct audio_frame *frame)
{
	struct station *station = user;

	if (frame) {
		link_send(station->end.link, frame);
		return;
	}
	link_unkey(station->end.link);
	TALLOC_FREE(station->player);
	say("unkeyed");
	if (station->alarms_left)
		clock_timer_start(&station->alarm_timer, ALARM_RETRY_MS);
	else
		when_clear(station, finish_step);
}

/* The packet goes ahead of the file, in analog mode. */
static bool transmit(struct station *station, struct mdc_packet packet, const char *path)
{
	station->player = player_start(station, station->script, path, on_played, station);
	if (!station->player)
		return false;
	if (is_analog(station) && station->unit)
		player_lead_with(station->player, &packet);
	link_key(station->end.link, &station->own);
	return true;
}

static void speak(struct station *station)
{
	bool emergency = station->own.urgency == URGENCY_EMERGENCY;

	if (transmit(station, mdc_packet_leading_id(station->unit, emergency), station->path))
		say("keyed%s%s (%s)", station->unit ? " as radio " : "", station->own.radio,
		    urgency_name(station->own.urgency));
}

static void talk(struct station *station, const char *path, enum urgency urgency)
{
	OSMO_STRLCPY_ARRAY(station->path, path);
	station->own.urgency = urgency;
	when_clear(station, speak);
}

static void step_talk(void *user, const char *path)
{
	talk(user, path, URGENCY_NORMAL);
}

static void step_emergency(void *user, const char *path)
{
	struct station *station = user;

	if (is_analog(station) && !station->unit)
		script_fail(station->script, "in analog mode this step needs --id ID");
	else
		talk(station, path, URGENCY_EMERGENCY);
}

static void step_peril(void *user, const char *path)
{
	struct station *station = user;

	if (is_analog(station) || !station->end.config.dfsi.peril_priority)
		script_fail(station->script, "this step needs digital mode and --peril-priority");
	else
		talk(station, path, URGENCY_IMMINENT_PERIL);
}

static void send_alarm(struct station *station)
{
	say("the emergency button is pressed: radio %s sends an alarm", station->own.radio);
	if (is_analog(station)) {
		transmit(station, mdc_packet_alarm(station->unit), NULL);
		return;
	}
	station_link_alarm(&station->end, station->unit, station->own.talkgroup);
	clock_timer_start(&station->alarm_timer, ALARM_RETRY_MS);
}

static void on_alarm_unanswered(void *data)
{
	struct station *station = data;

	if (--station->alarms_left)
		when_clear(station, send_alarm);
	else
		script_fail(station->script, "%d alarms drew no acknowledgement", ALARM_TRIES);
}

static void step_alarm(void *user, const char *unused)
{
	struct station *station = user;

	(void)unused;
	station->alarms_left = ALARM_TRIES;
	if (station->unit)
		when_clear(station, send_alarm);
	else
		script_fail(station->script, "this step needs --id ID");
}

static void step_listen(void *user, const char *unused)
{
	(void)unused;
	ears_listen(&((struct station *)user)->ears);
}

static bool option_hex(int *number, const char *name, const char *text, int max)
{
	if (!osmo_str_to_int(number, text, 16, 0, max))
		return true;
	complain("--%s %s: it must be hexadecimal, up to %X", name, text, max);
	return false;
}

static bool set_id(struct station *station, const char *text)
{
	if (!(is_analog(station) ? option_hex(&station->unit, "id", text, UINT16_MAX)
				 : option_number(&station->unit, "id", text, P25_MAX_RADIO)))
		return false;
	dfsi_name_radio(&station->own, station->unit);
	if (is_analog(station) && station->unit)
		snprintf(station->own.radio, sizeof(station->own.radio), "%04X", station->unit);
	return true;
}

static bool set_talkgroup(struct station *station, const char *text)
{
	int number;

	if (!option_number(&number, "talkgroup", text, P25_MAX_TALKGROUP))
		return false;
	station->own.talkgroup = number;
	return true;
}

static void step_id(void *user, const char *text)
{
	if (set_id(user, text))
		finish_step(user);
	else
		script_fail(((struct station *)user)->script, "the ID is unchanged");
}

static void step_talkgroup(void *user, const char *text)
{
	if (set_talkgroup(user, text))
		finish_step(user);
	else
		script_fail(((struct station *)user)->script, "the talkgroup is unchanged");
}

static const struct step steps[] = {
	{ "talk", "FILE", "Key, play a WAV file, and unkey", step_talk },
	{ "emergency", "FILE", "The same with the emergency bit", step_emergency },
	{ "peril", "FILE", "The same at the priority of imminent peril", step_peril },
	{ "listen", NULL, "Wait up to 30 s for a second or more of speech to end", step_listen },
	{ "alarm", NULL, "Send emergency alarms until one is acknowledged", step_alarm },
	{ "id", "ID", "Become another radio", step_id },
	{ "talkgroup", "NUMBER", "Change to another talkgroup", step_talkgroup },
	{ NULL, NULL, NULL, NULL },
};

static bool set_mode(struct link_config *config, const char *mode)
{
	config->dfsi.mode = strcmp(mode, "analog") ? DFSI_MODE_DIGITAL : DFSI_MODE_ANALOG;
	if (!strcmp(mode, "analog") || !strcmp(mode, "digital"))
		return true;
	complain("--mode %s: it must be digital or analog", mode);
	return false;
}

enum sim_exit station_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .signal = on_alarm_acknowledged,
						   .clear = on_clear,
						   .health = say_link_health,
						   .dropped = say_link_dropped };
	const char *local = NULL, *mode = "digital", *id = "0", *talkgroup = "1", *nac = "293";
	const char *peril = "0", *voice_port = "0", *record = NULL;
	const struct sim_option options[] = {
		{ "local", "IP:PORT", "Our control port: the link's `remote` in iwf.conf", &local,
		  true },
		{ "voice-port", "PORT", "Our voice port; 0 takes any", &voice_port, false },
		{ "mode", "MODE", "digital or analog", &mode, false },
		{ "id", "ID", "The radio's ID, in analog mode for MDC-1200; 0 is none", &id,
		  false },
		{ "talkgroup", "NUMBER", "The talkgroup", &talkgroup, false },
		{ "nac", "NAC", "The network access code", &nac, false },
		{ "peril-priority", "N", "The priority of imminent peril; 0 is none", &peril,
		  false },
		{ "record", "FILE", "Write what is heard to a WAV file", &record, false },
		{ NULL, NULL, NULL, NULL, false },
	};
	struct station *station = talloc_zero(ctx, struct station);
	enum sim_exit status;
	char *const *words = options_parse(options, steps, argc, argv, &status);
	struct link_config *config;
	int rc;

	OSMO_ASSERT(station);
	config = &station->end.config;
	*config = (struct link_config){ .type = LINK_DFSI,
					.hang_time_ms = HANG_TIME_MS,
					.id_wait_ms = ID_WAIT_MS,
					.talk_limit_ms = CLOCK_NEVER,
					.supervision_ms = CLOCK_NEVER };
	if (!words || !set_mode(config, mode) || !set_id(station, id) ||
	    !set_talkgroup(station, talkgroup) || !option_address(&config->local, "local", local) ||
	    !option_number(&config->dfsi.voice_port, "voice-port", voice_port, UINT16_MAX) ||
	    !option_number(&config->dfsi.peril_priority, "peril-priority", peril, 7) ||
	    !option_hex(&config->dfsi.nac, "nac", nac, 0xfff) ||
	    !(station->ears.script = station->script = script_new(station, steps, words, station)))
		return status;
	config->dfsi.receive_nac = config->dfsi.nac;
	station->demodulator = mdc_demodulator_new(station);
	osmo_timer_setup(&station->alarm_timer, on_alarm_unanswered, station);
	rc = station_link_open(&station->end, station, sip_loop_uv(loop), &events, station);
	if (rc)
		complain("cannot open %s: %s", local, strerror(-rc));
	if (rc || !ears_record(&station->ears, station, record))
		return SIM_FAILED;
	say("waiting for a host on %s", local);
	status = script_run(station->script, loop);
	osmo_timer_del(&station->alarm_timer);
	return status;
}
