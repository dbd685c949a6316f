/* The DFSI link: the gateway as the DFSI host of one conventional P25 station (TIA-102.BAHA). */
#include <errno.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <talloc.h>

#include "lmr/dfsi/control.h"
#include "lmr/dfsi/identity.h"
#include "lmr/dfsi/outbound.h"
#include "lmr/dfsi/voice.h"
#include "lmr/driver.h"
#include "state/clock.h"

#define MAX_LOGGED_BLOCK 64

struct dfsi {
	struct link *link;
	const struct link_config *config;
	struct udp_socket *socket;
	struct dfsi_control *control;
	struct dfsi_voice *voice;
	int64_t last_seen_ms;
};

static int send_control(void *user, const uint8_t *data, size_t length)
{
	struct dfsi *dfsi = user;

	return udp_send(dfsi->socket, data, length, &dfsi->config->remote);
}

static void on_up(void *user, uint16_t voice_port, const char *reason)
{
	struct dfsi *dfsi = user;

	link_report_health(dfsi->link, true, reason);
	dfsi_outbound_release(dfsi->voice->outbound);
	dfsi_voice_connect(dfsi->voice, &dfsi->config->remote, voice_port);
}

static void on_down(void *user, const char *reason)
{
	struct dfsi *dfsi = user;

	dfsi_outbound_report_unheard(dfsi->voice->outbound, clock_now_ms() - dfsi->last_seen_ms);
	dfsi_voice_disconnect(dfsi->voice);
	link_report_health(dfsi->link, false, reason);
}

/* The layout of the body is not confirmed, so the CRC alone decides what is an alarm. */
static void on_block(void *user, const uint8_t *body, size_t length)
{
	struct dfsi *dfsi = user;
	struct link_signal signal = { .kind = LINK_SIGNAL_ALARM, .wants_ack = true };
	struct p25_alarm alarm;
	char why[64 + 2 * MAX_LOGGED_BLOCK];

	if (dfsi->config->dfsi.mode == DFSI_MODE_DIGITAL && p25_alarm_find(&alarm, body, length)) {
		signal.talker.talkgroup = alarm.talkgroup;
		dfsi_name_radio(&signal.talker, alarm.radio);
		link_received_signal(dfsi->link, &signal);
		return;
	}
	snprintf(why, sizeof(why), "a signalling block that is no alarm for this link: %s",
		 osmo_hexdump_nospc(body, OSMO_MIN(length, MAX_LOGGED_BLOCK)));
	link_drop(dfsi->link, &dfsi->config->remote, why);
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct dfsi *dfsi = user;
	const char *why;

	if (link_check_sender(dfsi->link, from))
		return;
	dfsi->last_seen_ms = clock_now_ms();
	if (dfsi_control_take(dfsi->control, data, length, &why))
		link_drop(dfsi->link, from, why);
}

static void dfsi_key(void *state, const struct link_talker *talker)
{
	dfsi_outbound_key(((struct dfsi *)state)->voice->outbound, talker);
}

static void dfsi_talker(void *state, const struct link_talker *talker)
{
	dfsi_outbound_talker(((struct dfsi *)state)->voice->outbound, talker);
}

static void dfsi_send(void *state, const struct audio_frame *frame)
{
	dfsi_outbound_send(((struct dfsi *)state)->voice->outbound, frame);
}

static void dfsi_unkey(void *state)
{
	dfsi_outbound_unkey(((struct dfsi *)state)->voice->outbound);
}

static int dfsi_acknowledge(void *state, const struct link_signal *signal)
{
	struct dfsi *dfsi = state;
	uint8_t body[sizeof(uint16_t) + P25_BLOCK_SIZE];
	int radio;

	if (dfsi->config->dfsi.mode == DFSI_MODE_ANALOG)
		return -ENOTSUP;
	if (signal->kind != LINK_SIGNAL_ALARM ||
	    osmo_str_to_int(&radio, signal->talker.radio, 10, 1, P25_MAX_RADIO))
		return 0;
	osmo_store16be(p25_network_id(dfsi->config->dfsi.nac, P25_SIGNALLING), body);
	p25_alarm_ack_encode(body + sizeof(uint16_t), radio);
	dfsi_control_send_block(dfsi->control, body, sizeof(body));
	return 0;
}

static void dfsi_close(void *state)
{
	struct dfsi *dfsi = state;

	dfsi_outbound_flush(dfsi->voice->outbound);
	dfsi_control_disconnect(dfsi->control);
}

static int dfsi_open(void **state, struct link *link, uv_loop_t *loop,
		     const struct link_config *config)
{
	static const struct dfsi_control_events events = { send_control, on_up, on_down, on_block };
	struct dfsi *dfsi = talloc_zero(link, struct dfsi);
	int rc;

	OSMO_ASSERT(dfsi);
	dfsi->link = link;
	dfsi->config = config;
	rc = udp_open(&dfsi->socket, dfsi, loop, &config->local, on_datagram, dfsi);
	if (!rc)
		rc = dfsi_voice_open(&dfsi->voice, dfsi, link, loop, config);
	if (rc)
		return rc;
	udp_set_dscp(dfsi->socket, config->dfsi.control_dscp);
	dfsi->control = dfsi_control_new(dfsi, config, dfsi->voice->port, dfsi->voice->source.ssrc,
					 &events, dfsi);
	*state = dfsi;
	return 0;
}

static struct link_traits dfsi_traits(const struct link_config *config)
{
	if (config->dfsi.mode == DFSI_MODE_ANALOG)
		return (struct link_traits){ 0 };
	return (struct link_traits){ .max_talkgroup = P25_MAX_TALKGROUP,
				     .all_call = P25_ALL_CALL,
				     .id_bits = P25_ID_BITS };
}

static void dfsi_check(struct link_config *config, const struct link_checker *checker)
{
	const void *user = checker->user;
	char text[80];

	if (!checker->is_given(user, "receive-nac"))
		config->dfsi.receive_nac = config->dfsi.nac;
	if (config->dfsi.nac == P25_NAC_ANY || config->dfsi.nac == P25_NAC_REPEAT) {
		snprintf(text, sizeof(text), "%03X is never transmitted; put it in 'receive-nac'",
			 config->dfsi.nac);
		checker->fault(user, "nac", text);
	}
	if (config->dfsi.mode == DFSI_MODE_DIGITAL && config->signalling)
		checker->fault(
			user, "signalling",
			"MDC-1200 and DTMF do not survive the P25 vocoder; they need 'mode = analog'");
	if (config->dfsi.mode == DFSI_MODE_ANALOG && config->dfsi.peril_priority)
		checker->fault(user, "peril-priority", "analog voice has no priority");
	if (config->dfsi.heartbeat_ms % 1000)
		checker->fault(user, "heartbeat", "heartbeat must be a whole number of seconds");
	if (config->dfsi.transmit_channel && !config->dfsi.channel)
		checker->fault(user, "transmit-channel", "'transmit-channel' needs 'channel' too");
	if (config->voice_port && config->voice_port == address_port(&config->local))
		checker->fault(user, "voice-port", "that is the control port, which 'local' gives");
}

const struct link_driver dfsi_driver = {
	.traits = dfsi_traits,
	.check = dfsi_check,
	.open = dfsi_open,
	.close = dfsi_close,
	.key = dfsi_key,
	.talker = dfsi_talker,
	.send = dfsi_send,
	.unkey = dfsi_unkey,
	.acknowledge = dfsi_acknowledge,
	.full_duplex = true,
	.reports_health = true,
};
