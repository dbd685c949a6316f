/* Plays the radios at the far end of a link. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "lmr/link.h"
#include "lmr/mdc/demodulator.h"
#include "sim/options.h"
#include "sim/roles.h"
#include "sim/sound.h"

#define MAX_ID 0xffffff
#define HANG_TIME_MS 300
#define ALARM_TRIES 5
#define ALARM_RETRY_MS 3000
/* The gateway's tones and bursts are shorter than this, and are not what `listen` waits for. */
#define SHORTEST_SPEECH_FRAMES 50

struct radio {
	struct link_config config;
	struct link *link;
	struct script *script;
	struct link_talker own;
	struct player *player;
	struct ears ears;
	char heard[64];

	int mdc_unit; /* -1 without one */
	struct mdc_demodulator *demodulator;
	unsigned int alarms_left;
	bool acknowledged;
	struct osmo_timer_list alarm_timer;
};

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct radio *radio = user;
	int used = snprintf(radio->heard, sizeof(radio->heard), "%s%s",
			    *talker->radio ? "radio " : "the gateway", talker->radio);

	(void)held_ms;
	if (talker->talkgroup != LINK_NO_TALKGROUP)
		snprintf(radio->heard + used, sizeof(radio->heard) - used, " on talkgroup %u",
			 talker->talkgroup);
	return true;
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct radio *radio = user;
	struct mdc_burst burst;
	enum mdc_meaning meaning;

	ears_frame(&radio->ears, frame);
	if (!mdc_demodulator_push(radio->demodulator, frame, &burst))
		return;
	meaning = mdc_packet_meaning(&burst.packet);
	if (meaning == MDC_LEADING_ID)
		snprintf(radio->heard, sizeof(radio->heard), "radio %04X", burst.packet.unit);
	else if (meaning == MDC_EMERGENCY_ACK || meaning == MDC_GENERAL_ACK)
		say("radio %04X's %s is acknowledged", burst.packet.unit,
		    meaning == MDC_EMERGENCY_ACK ? "alarm" : "status");
	radio->acknowledged |= meaning == MDC_EMERGENCY_ACK && burst.packet.unit == radio->mdc_unit;
}

static void on_talker(void *user, const struct link_talker *talker)
{
	on_key_up(user, talker, 0);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct radio *radio = user;

	(void)reason;
	if (lost_frames)
		say("%u frames were lost on the way", lost_frames);
	if (radio->ears.frames < SHORTEST_SPEECH_FRAMES)
		ears_finish(&radio->ears, "a tone or a burst", false);
	else
		ears_finish(&radio->ears, radio->heard, true);
	if (radio->acknowledged && osmo_timer_pending(&radio->alarm_timer))
		clock_timer_start(&radio->alarm_timer, 0);
}

static void on_clear(void *user)
{
	(void)user;
}

static void on_played(void *user, const struct audio_frame *frame)
{
	struct radio *radio = user;

	if (frame) {
		link_send(radio->link, frame);
		return;
	}
	link_unkey(radio->link);
	TALLOC_FREE(radio->player);
	say("unkeyed");
	if (radio->alarms_left)
		clock_timer_start(&radio->alarm_timer, ALARM_RETRY_MS);
	else
		script_next(radio->script);
}

/* Keys, and sends the burst if there is one, and then the file if there is one. */
static bool transmit(struct radio *radio, const struct mdc_packet *packet, const char *path)
{
	if (packet && radio->mdc_unit < 0) {
		script_fail(radio->script, "this step needs --mdc ID");
		return false;
	}
	radio->player = player_start(radio, radio->script, path, on_played, radio);
	if (!radio->player)
		return false;
	if (packet)
		player_lead_with(radio->player, packet);
	link_key(radio->link, &radio->own);
	return true;
}

static void send_alarm(void *data)
{
	struct radio *radio = data;
	struct mdc_packet alarm = mdc_packet_alarm(radio->mdc_unit);

	if (radio->acknowledged) {
		radio->alarms_left = 0;
		script_next(radio->script);
	} else if (!--radio->alarms_left) {
		script_fail(radio->script, "%d alarms drew no acknowledgement", ALARM_TRIES);
	} else if (transmit(radio, &alarm, NULL)) {
		say("the emergency button is pressed: radio %04X sends an MDC-1200 alarm",
		    radio->mdc_unit);
	}
}

static void step_alarm(void *user, const char *unused)
{
	struct radio *radio = user;

	(void)unused;
	radio->acknowledged = false;
	radio->alarms_left = ALARM_TRIES + 1;
	send_alarm(radio);
}

static void step_status(void *user, const char *text)
{
	struct radio *radio = user;
	struct mdc_packet packet;
	int status;

	if (osmo_str_to_int(&status, text, 10, 0, MDC_MAX_STATUS)) {
		script_fail(radio->script, "status: '%s' is not a number from 0 to %d", text,
			    MDC_MAX_STATUS);
		return;
	}
	packet = mdc_packet_status(radio->mdc_unit, status);
	if (transmit(radio, &packet, NULL))
		say("radio %04X sends status %d", radio->mdc_unit, status);
}

static void step_talk(void *user, const char *path)
{
	struct radio *radio = user;
	struct mdc_packet id = mdc_packet_leading_id(radio->mdc_unit, false);

	if (!transmit(radio, radio->mdc_unit < 0 ? NULL : &id, path))
		return;
	if (radio->mdc_unit >= 0)
		say("keyed with the MDC-1200 ID %04X", radio->mdc_unit);
	else
		say("keyed%s%s", *radio->own.radio ? " as radio " : "", radio->own.radio);
}

static void step_listen(void *user, const char *unused)
{
	(void)unused;
	ears_listen(&((struct radio *)user)->ears);
}

static bool set_id(struct radio *radio, const char *text)
{
	int id;

	if (!option_number(&id, "id", text, MAX_ID))
		return false;
	OSMO_STRLCPY_ARRAY(radio->own.radio, id ? text : "");
	return true;
}

static void step_id(void *user, const char *text)
{
	struct radio *radio = user;

	if (set_id(radio, text))
		script_next(radio->script);
	else
		script_fail(radio->script, "the ID is unchanged");
}

static const struct step steps[] = {
	{ "talk", "FILE", "Key, play a WAV file, and unkey", step_talk },
	{ "listen", NULL, "Wait up to 30 s for a second or more of speech to end", step_listen },
	{ "alarm", NULL, "Send MDC-1200 alarms until one is acknowledged", step_alarm },
	{ "status", "NUMBER", "Send an MDC-1200 status", step_status },
	{ "id", "ID", "Become another radio", step_id },
	{ NULL, NULL, NULL, NULL },
};

static bool set_mdc(struct radio *radio, const char *text)
{
	radio->mdc_unit = -1;
	radio->demodulator = mdc_demodulator_new(radio);
	osmo_timer_setup(&radio->alarm_timer, send_alarm, radio);
	if (!text || !osmo_str_to_int(&radio->mdc_unit, text, 16, 0, UINT16_MAX))
		return true;
	complain("--mdc %s: it must be up to four hexadecimal digits", text);
	return false;
}

static bool set_type(struct link_config *config, const char *type)
{
	config->type = strcmp(type, "usrp") ? LINK_RTP : LINK_USRP;
	config->rtp.law = strcmp(type, "rtp-alaw") ? PAYLOAD_PCMU : PAYLOAD_PCMA;
	if (!strcmp(type, "usrp") || !strcmp(type, "rtp") || !strcmp(type, "rtp-alaw"))
		return true;
	complain("--type %s: it must be usrp, rtp or rtp-alaw", type);
	return false;
}

enum sim_exit radio_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .clear = on_clear,
						   .health = say_link_health,
						   .dropped = say_link_dropped };
	const char *type = "usrp", *local = NULL, *remote = NULL, *id = "0", *talkgroup = "0";
	const char *record = NULL, *mdc = NULL;
	const struct sim_option options[] = {
		{ "type", "TYPE", "usrp, rtp or rtp-alaw", &type, false },
		{ "local", "IP:PORT", "Our address: the link's `remote` in iwf.conf", &local,
		  true },
		{ "remote", "IP:PORT", "The gateway's address, or the multicast group", &remote,
		  true },
		{ "id", "ID", "The radio's ID; 0 sends none", &id, false },
		{ "mdc", "ID", "The radio's MDC-1200 ID, sent ahead of its speech", &mdc, false },
		{ "talkgroup", "NUMBER", "The talkgroup; 0 sends none", &talkgroup, false },
		{ "record", "FILE", "Write what is heard to a WAV file", &record, false },
		{ NULL, NULL, NULL, NULL, false },
	};
	struct radio *radio = talloc_zero(ctx, struct radio);
	enum sim_exit status;
	char *const *words = options_parse(options, steps, argc, argv, &status);
	int number, rc;

	OSMO_ASSERT(radio);
	radio->config = (struct link_config){ .duplex = DUPLEX_FULL,
					      .hang_time_ms = HANG_TIME_MS,
					      .talk_limit_ms = CLOCK_NEVER,
					      .supervision_ms = CLOCK_NEVER,
					      .usrp.metadata = USRP_METADATA_PLAIN,
					      .rtp.multicast_ttl = 1 };
	if (!words || !set_type(&radio->config, type) || !set_id(radio, id) ||
	    !set_mdc(radio, mdc) || !option_address(&radio->config.local, "local", local) ||
	    !option_address(&radio->config.remote, "remote", remote) ||
	    !option_number(&number, "talkgroup", talkgroup, MAX_ID) ||
	    !(radio->ears.script = radio->script = script_new(radio, steps, words, radio)))
		return status;
	radio->own.talkgroup = number;
	rc = link_open(&radio->link, radio, sip_loop_uv(loop), &radio->config, &events, radio);
	if (rc)
		complain("cannot open %s: %s", local, strerror(-rc));
	if (rc || !ears_record(&radio->ears, radio, record))
		return SIM_FAILED;
	status = script_run(radio->script, loop);
	osmo_timer_del(&radio->alarm_timer);
	return status;
}
