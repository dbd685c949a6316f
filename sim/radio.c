/* Plays the radios at the far end of a link. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/link.h"
#include "sim/options.h"
#include "sim/roles.h"
#include "sim/sound.h"

#define MAX_ID 0xffffff
#define HANG_TIME_MS 300

struct radio {
	struct link_config config;
	struct link *link;
	struct script *script;
	struct link_talker own;
	struct player *player;
	struct ears ears;
	char heard[64];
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
	ears_frame(&((struct radio *)user)->ears, frame);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct radio *radio = user;

	(void)reason;
	if (lost_frames)
		say("%u frames were lost on the way", lost_frames);
	ears_finish(&radio->ears, radio->heard);
}

static void on_clear(void *user)
{
	(void)user;
}

static void on_health(void *user, bool up, const char *reason)
{
	(void)user;
	say("the link is %s: %s", up ? "ready" : "down", reason);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	(void)user;
	say("dropped a packet from %s: %s", address_format(from).text, why);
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
	script_next(radio->script);
}

static void step_talk(void *user, const char *path)
{
	struct radio *radio = user;

	radio->player = player_start(radio, radio->script, path, on_played, radio);
	if (!radio->player)
		return;
	say("keyed%s%s", *radio->own.radio ? " as radio " : "", radio->own.radio);
	link_key(radio->link, &radio->own);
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
	{ "listen", NULL, "Wait up to 30 s for a transmission to end", step_listen },
	{ "id", "ID", "Become another radio", step_id },
	{ NULL, NULL, NULL, NULL },
};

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
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .clear = on_clear,
						   .health = on_health,
						   .dropped = on_dropped };
	const char *type = "usrp", *local = NULL, *remote = NULL, *id = "0", *talkgroup = "0";
	const char *record = NULL;
	const struct sim_option options[] = {
		{ "type", "TYPE", "usrp, rtp or rtp-alaw", &type, false },
		{ "local", "IP:PORT", "Our address: the link's `remote` in iwf.conf", &local,
		  true },
		{ "remote", "IP:PORT", "The gateway's address, or the multicast group", &remote,
		  true },
		{ "id", "ID", "The radio's ID; 0 sends none", &id, false },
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
	    !option_address(&radio->config.local, "local", local) ||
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
	return script_run(radio->script, loop);
}
