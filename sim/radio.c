/* Plays the radios at the far end of a link. */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/usrp_packet.h"
#include "sim/handset.h"
#include "sim/options.h"
#include "sim/roles.h"

#define HANG_TIME_MS 300

struct radio {
	struct link_config config;
	struct handset handset;
};

static int require_mdc(struct handset *handset)
{
	if (handset->mdc_unit != HANDSET_NO_MDC)
		return 0;
	script_fail(handset->script, "this step needs --mdc ID");
	return -EINVAL;
}

static void step_alarm(void *handset, const char *unused)
{
	(void)unused;
	if (!require_mdc(handset))
		handset_alarm(handset);
}

static void step_status(void *user, const char *text)
{
	struct handset *handset = user;
	int status;

	if (osmo_str_to_int(&status, text, 10, 0, MDC_MAX_STATUS))
		script_fail(handset->script, "status: '%s' is not a number from 0 to %d", text,
			    MDC_MAX_STATUS);
	else if (!require_mdc(handset))
		handset_status(handset, status);
}

static int set_id(struct handset *handset, const char *text)
{
	int id;

	if (options_number(&id, "id", text, USRP_MAX_ID))
		return -EINVAL;
	*handset->own.radio = '\0';
	if (id)
		snprintf(handset->own.radio, sizeof(handset->own.radio), "%d", id);
	return 0;
}

static void step_id(void *user, const char *text)
{
	struct handset *handset = user;

	if (!set_id(handset, text))
		script_next(handset->script);
	else
		script_fail(handset->script, "the ID is unchanged");
}

static const struct script_step steps[] = {
	{ "talk", "FILE", "Key, play a WAV file, and unkey", handset_step_talk },
	{ "listen", NULL, "Wait up to 30 s for a second or more of speech to end",
	  handset_step_listen },
	{ "alarm", NULL, "Send MDC-1200 alarms until one is acknowledged", step_alarm },
	{ "status", "NUMBER", "Send an MDC-1200 status", step_status },
	{ "id", "ID", "Become another radio", step_id },
	{ NULL, NULL, NULL, NULL },
};

static int set_type(struct link_config *config, const char *type)
{
	config->type = strcmp(type, "usrp") ? LINK_RTP : LINK_USRP;
	config->rtp.law = strcmp(type, "rtp-alaw") ? G711_PCMU : G711_PCMA;
	if (!strcmp(type, "usrp") || !strcmp(type, "rtp") || !strcmp(type, "rtp-alaw"))
		return 0;
	sim_complain("--type %s: it must be usrp, rtp or rtp-alaw", type);
	return -EINVAL;
}

enum sim_exit sim_radio_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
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
	struct handset *handset;
	int number, rc;

	OSMO_ASSERT(radio);
	handset = &radio->handset;
	handset->mdc_unit = HANDSET_NO_MDC;
	radio->config = (struct link_config){ .duplex = LINK_DUPLEX_FULL,
					      .hang_time_ms = HANG_TIME_MS,
					      .talk_limit_ms = CLOCK_NEVER,
					      .supervision_ms = CLOCK_NEVER,
					      .usrp.metadata = USRP_METADATA_PLAIN,
					      .rtp.multicast_ttl = 1 };
	if (!words || set_type(&radio->config, type) || set_id(handset, id) ||
	    (mdc && options_hex(&handset->mdc_unit, "mdc", mdc, UINT16_MAX)) ||
	    options_address(&radio->config.local, "local", local) ||
	    options_address(&radio->config.remote, "remote", remote) ||
	    options_number(&number, "talkgroup", talkgroup, USRP_MAX_ID) ||
	    !(handset->script = script_new(radio, steps, words, handset)))
		return status;
	handset->own.talkgroup = number;
	rc = link_open(&handset->link, radio, sip_loop_uv(loop), &radio->config, &handset_events,
		       handset);
	if (rc) {
		sim_complain("cannot open %s: %s", local, strerror(-rc));
		return SIM_FAILED;
	}
	return handset_run(handset, radio, loop, record);
}
