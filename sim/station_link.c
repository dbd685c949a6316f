#include "sim/station_link.h"

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <talloc.h>

#include "lmr/dfsi/control_msg.h"
#include "lmr/dfsi/identity.h"
#include "lmr/dfsi/outbound.h"
#include "lmr/dfsi/voice.h"
#include "lmr/driver.h"
#include "sim/script.h"
#include "state/clock.h"

struct station_end {
	struct link_config *config;
	struct link *link;
	struct udp_socket *socket;
	struct dfsi_voice *voice;
	bool connected;
	struct dfsi_msg connect;
	uint8_t last_tag;
	struct osmo_timer_list heartbeat_timer;
	struct osmo_timer_list silence_timer;
};

static void send_to(struct station_end *end, struct dfsi_msg msg, const struct osmo_sockaddr *to)
{
	uint8_t data[DFSI_MAX_MESSAGE];

	udp_send(end->socket, data, dfsi_msg_encode(data, &msg), to);
}

static void drop_dfsi_host(struct station_end *end, const char *reason)
{
	end->connected = false;
	osmo_timer_del(&end->heartbeat_timer);
	osmo_timer_del(&end->silence_timer);
	dfsi_voice_disconnect(end->voice);
	link_report_health(end->link, false, reason);
}

static void on_silence(void *data)
{
	drop_dfsi_host(data, "the host's heartbeats have stopped");
}

static void on_heartbeat_due(void *data)
{
	struct station_end *end = data;

	clock_timer_start(&end->heartbeat_timer, end->connect.station_heartbeat_s * 1000);
	send_to(end, (struct dfsi_msg){ .id = DFSI_HEARTBEAT }, &end->config->remote);
}

static void take_dfsi_host(struct station_end *end, const struct dfsi_msg *connect,
			   const struct osmo_sockaddr *from)
{
	char reason[96];

	end->connected = true;
	end->connect = *connect;
	end->config->remote = *from;
	end->voice->source.ssrc = connect->ssrc;
	clock_timer_start(&end->heartbeat_timer, connect->station_heartbeat_s * 1000);
	snprintf(reason, sizeof(reason), "the host %s has connected", address_format(from).text);
	link_report_health(end->link, true, reason);
	dfsi_voice_connect(end->voice, from, connect->voice_port);
}

static enum dfsi_result result_for(const struct station_end *end, const struct dfsi_msg *request,
				   bool from_dfsi_host)
{
	if (request->version != DFSI_VERSION)
		return DFSI_NO_SUCH_VERSION;
	if (end->connected && !from_dfsi_host)
		return DFSI_OTHER_HOST;
	if (request->id == DFSI_CONNECT)
		return request->voice_port && request->station_heartbeat_s &&
				       request->dfsi_host_heartbeat_s
			       ? DFSI_DONE
			       : DFSI_BAD_PARAMETERS;
	if (!from_dfsi_host)
		return DFSI_REFUSED;
	return request->id == DFSI_SELECT_CHANNEL || request->id == DFSI_SINGLE_BLOCK ||
			       request->id == DFSI_DISCONNECT
		       ? DFSI_DONE
		       : DFSI_NO_SUCH_FUNCTION;
}

static void take_request(struct station_end *end, const struct dfsi_msg *request,
			 const struct osmo_sockaddr *from, bool from_dfsi_host)
{
	struct dfsi_msg answer = dfsi_msg_answer(request, result_for(end, request, from_dfsi_host));
	struct link_signal acknowledged = { .kind = LINK_SIGNAL_ALARM };
	uint32_t radio;

	answer.voice_port = end->voice->port;
	send_to(end, answer, from);
	if (answer.result != DFSI_DONE)
		return;
	if (request->id == DFSI_CONNECT) {
		take_dfsi_host(end, request, from);
	} else if (request->id == DFSI_DISCONNECT) {
		drop_dfsi_host(end, "the host has disconnected");
	} else if (request->id == DFSI_SELECT_CHANNEL) {
		sim_say("receiving on channel %u and transmitting on channel %u",
			request->receive_channel, request->transmit_channel);
	} else if (p25_alarm_ack_find(&radio, request->body, request->body_length)) {
		dfsi_name_radio(&acknowledged.talker, radio);
		link_received_signal(end->link, &acknowledged);
	}
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct station_end *end = user;
	struct dfsi_msg msg;
	const char *why;

	if (dfsi_msg_decode(&msg, data, length, &why))
		link_drop(end->link, from, why);
	else if (msg.id != DFSI_HEARTBEAT && msg.id != DFSI_ACKNOWLEDGE)
		take_request(end, &msg, from,
			     end->connected && !osmo_sockaddr_cmp(from, &end->config->remote));
	/* Two missed heartbeats, and half a period's grace. */
	if (end->connected && !osmo_sockaddr_cmp(from, &end->config->remote))
		clock_timer_start(&end->silence_timer, end->connect.dfsi_host_heartbeat_s * 2500);
}

void station_link_alarm(struct station_link *station, uint32_t radio, uint16_t talkgroup)
{
	uint8_t body[sizeof(uint16_t) + P25_BLOCK_SIZE];

	osmo_store16be(p25_network_id(station->config.dfsi.nac, P25_SIGNALLING), body);
	p25_alarm_encode(body + sizeof(uint16_t), &(struct p25_alarm){ radio, talkgroup });
	send_to(station->end,
		(struct dfsi_msg){ .id = DFSI_SINGLE_BLOCK,
				   .tag = ++station->end->last_tag,
				   .body = body,
				   .body_length = sizeof(body) },
		&station->config.remote);
}

static void end_key(void *state, const struct link_talker *talker)
{
	dfsi_outbound_key(((struct station_end *)state)->voice->outbound, talker);
}

static void end_send(void *state, const struct audio_frame *frame)
{
	dfsi_outbound_send(((struct station_end *)state)->voice->outbound, frame);
}

static void end_unkey(void *state)
{
	dfsi_outbound_unkey(((struct station_end *)state)->voice->outbound);
}

static void end_close(void *state)
{
	struct station_end *end = state;

	dfsi_outbound_flush(end->voice->outbound);
	if (end->connected)
		send_to(end, (struct dfsi_msg){ .id = DFSI_DISCONNECT, .tag = ++end->last_tag },
			&end->config->remote);
	osmo_timer_del(&end->heartbeat_timer);
	osmo_timer_del(&end->silence_timer);
}

static int end_open(void **state, struct link *link, uv_loop_t *loop,
		    const struct link_config *config)
{
	struct station_link *station = container_of(config, struct station_link, config);
	struct station_end *end = talloc_zero(link, struct station_end);
	int rc;

	OSMO_ASSERT(end);
	end->config = &station->config;
	end->link = link;
	osmo_timer_setup(&end->heartbeat_timer, on_heartbeat_due, end);
	osmo_timer_setup(&end->silence_timer, on_silence, end);
	rc = udp_open(&end->socket, end, loop, &config->local, on_datagram, end);
	if (!rc)
		rc = dfsi_voice_open(&end->voice, end, link, loop, config);
	if (!rc)
		*state = station->end = end;
	return rc;
}

int station_link_open(struct station_link *station, void *ctx, uv_loop_t *loop,
		      const struct link_events *events, void *user)
{
	static const struct link_driver driver = { .open = end_open,
						   .close = end_close,
						   .key = end_key,
						   .send = end_send,
						   .unkey = end_unkey,
						   .full_duplex = true,
						   .reports_health = true };

	return link_open_driver(&station->link, ctx, loop, &driver, &station->config, events, user);
}
