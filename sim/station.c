/* Plays a conventional base station on a DFSI link, and the radios that it serves. */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/dfsi/identity.h"
#include "sim/handset.h"
#include "sim/options.h"
#include "sim/roles.h"
#include "sim/station_link.h"

#define HANG_TIME_MS 1000
#define ID_WAIT_MS 800

struct station {
	struct station_link end;
	struct handset handset;
	int unit; /* 0 without an ID */
};

static struct station *station_of(struct handset *handset)
{
	return container_of(handset, struct station, handset);
}

static bool is_analog(const struct station *station)
{
	return station->end.config.dfsi.mode == DFSI_MODE_ANALOG;
}

static void step_emergency(void *user, const char *path)
{
	struct station *station = station_of(user);

	if (is_analog(station) && !station->unit)
		script_fail(station->handset.script, "in analog mode this step needs --id ID");
	else
		handset_talk(user, path, URGENCY_EMERGENCY);
}

static void step_peril(void *user, const char *path)
{
	struct station *station = station_of(user);

	if (is_analog(station) || !station->end.config.dfsi.peril_priority)
		script_fail(station->handset.script,
			    "this step needs digital mode and --peril-priority");
	else
		handset_talk(user, path, URGENCY_IMMINENT_PERIL);
}

static void send_p25_alarm(struct handset *handset)
{
	struct station *station = station_of(handset);

	station_link_alarm(&station->end, station->unit, handset->own.talkgroup);
}

static void step_alarm(void *user, const char *unused)
{
	struct handset *handset = user;

	(void)unused;
	if (station_of(handset)->unit)
		handset_alarm(handset);
	else
		script_fail(handset->script, "this step needs --id ID");
}

static int set_id(struct station *station, const char *text)
{
	if (is_analog(station) ? options_hex(&station->unit, "id", text, UINT16_MAX)
			       : options_number(&station->unit, "id", text, P25_MAX_RADIO))
		return -EINVAL;
	dfsi_name_radio(&station->handset.own, station->unit);
	station->handset.mdc_unit =
		is_analog(station) && station->unit ? station->unit : HANDSET_NO_MDC;
	return 0;
}

static int set_talkgroup(struct handset *handset, const char *text)
{
	int number;

	if (options_number(&number, "talkgroup", text, P25_MAX_TALKGROUP))
		return -EINVAL;
	handset->own.talkgroup = number;
	return 0;
}

static void step_id(void *user, const char *text)
{
	struct handset *handset = user;

	if (!set_id(station_of(handset), text))
		script_next(handset->script);
	else
		script_fail(handset->script, "the ID is unchanged");
}

static void step_talkgroup(void *user, const char *text)
{
	struct handset *handset = user;

	if (!set_talkgroup(handset, text))
		script_next(handset->script);
	else
		script_fail(handset->script, "the talkgroup is unchanged");
}

static const struct script_step steps[] = {
	{ "talk", "FILE", "Key, play a WAV file, and unkey", handset_step_talk },
	{ "emergency", "FILE", "The same with the emergency bit", step_emergency },
	{ "peril", "FILE", "The same at the priority of imminent peril", step_peril },
	{ "listen", NULL, "Wait up to 30 s for a second or more of speech to end",
	  handset_step_listen },
	{ "alarm", NULL, "Send emergency alarms until one is acknowledged", step_alarm },
	{ "id", "ID", "Become another radio", step_id },
	{ "talkgroup", "NUMBER", "Change to another talkgroup", step_talkgroup },
	{ NULL, NULL, NULL, NULL },
};

static int set_mode(struct link_config *config, const char *mode)
{
	config->dfsi.mode = strcmp(mode, "analog") ? DFSI_MODE_DIGITAL : DFSI_MODE_ANALOG;
	if (!strcmp(mode, "analog") || !strcmp(mode, "digital"))
		return 0;
	sim_complain("--mode %s: it must be digital or analog", mode);
	return -EINVAL;
}

enum sim_exit sim_station_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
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
	struct handset *handset;
	int rc;

	OSMO_ASSERT(station);
	handset = &station->handset;
	config = &station->end.config;
	*config = (struct link_config){ .type = LINK_DFSI,
					.hang_time_ms = HANG_TIME_MS,
					.id_wait_ms = ID_WAIT_MS,
					.talk_limit_ms = CLOCK_NEVER,
					.supervision_ms = CLOCK_NEVER };
	if (!words || set_mode(config, mode) || set_id(station, id) ||
	    set_talkgroup(handset, talkgroup) || options_address(&config->local, "local", local) ||
	    options_number(&config->voice_port, "voice-port", voice_port, UINT16_MAX) ||
	    options_number(&config->dfsi.peril_priority, "peril-priority", peril, 7) ||
	    options_hex(&config->dfsi.nac, "nac", nac, 0xfff) ||
	    !(handset->script = script_new(station, steps, words, handset)))
		return status;
	config->dfsi.receive_nac = config->dfsi.nac;
	handset->waits_for_channel = true;
	handset->send_p25_alarm = is_analog(station) ? NULL : send_p25_alarm;
	rc = station_link_open(&station->end, station, sip_loop_uv(loop), &handset_events, handset);
	if (rc) {
		sim_complain("cannot open %s: %s", local, strerror(-rc));
		return SIM_FAILED;
	}
	handset->link = station->end.link;
	sim_say("waiting for a host on %s", local);
	return handset_run(handset, station, loop, record);
}
