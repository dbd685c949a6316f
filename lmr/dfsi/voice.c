#include "lmr/dfsi/voice.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "lmr/dfsi/inbound.h"
#include "lmr/dfsi/outbound.h"
#include "lmr/driver.h"

static void output(void *user, const struct dfsi_block *blocks, unsigned int count)
{
	struct dfsi_voice *voice = user;
	uint8_t packet[RTP_HEADER_SIZE + DFSI_MAX_SENT];
	bool is_speech = blocks->type == DFSI_IMBE || blocks->type == DFSI_G711;
	size_t length = dfsi_payload_encode(packet + RTP_HEADER_SIZE, blocks, count);

	rtp_source_next(&voice->source, packet, DFSI_PAYLOAD_TYPE,
			is_speech ? AUDIO_FRAME_SAMPLES : 0);
	packet[1] = DFSI_PAYLOAD_TYPE; /* never marked */
	if (blocks->type == DFSI_END || !link_is_transmitting(voice->link))
		rtp_source_pause(&voice->source);
	/* The control service finds out, and reports, when nothing can be sent. */
	if (address_is_set(&voice->peer))
		udp_send(voice->socket, packet, RTP_HEADER_SIZE + length, &voice->peer);
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct dfsi_voice *voice = user;
	struct dfsi_payload payload;
	struct rtp_packet packet;
	int rc = rtp_decode(&packet, data, length);
	const char *why;

	if (link_check_sender(voice->link, from) || rc == -ENOMSG)
		return;
	if (rc || packet.payload_type != DFSI_PAYLOAD_TYPE) {
		link_drop(voice->link, from,
			  rc ? "not an RTP packet" : "RTP that is not DFSI voice");
		return;
	}
	if (dfsi_payload_decode(&payload, packet.payload, packet.length, &why))
		link_drop(voice->link, from, why);
	for (unsigned int i = 0; i < payload.count; i++) {
		if (payload.blocks[i].type == DFSI_START_ACK)
			dfsi_outbound_acknowledged(voice->outbound);
	}
	if (dfsi_inbound_take(voice->inbound, packet.sequence, &payload, from))
		output(voice, &(struct dfsi_block){ .type = DFSI_START_ACK }, 1);
}

void dfsi_voice_connect(struct dfsi_voice *voice, const struct osmo_sockaddr *host, uint16_t port)
{
	voice->peer = *host;
	osmo_sockaddr_set_port(&voice->peer.u.sa, port);
	dfsi_outbound_restart(voice->outbound);
	link_set_busy(voice->link, LINK_BUSY_DISCONNECTED, false);
}

void dfsi_voice_disconnect(struct dfsi_voice *voice)
{
	/* A station that has gone silent may still receive our packets, and must not stay keyed. */
	if (link_is_transmitting(voice->link))
		output(voice, &(struct dfsi_block){ .type = DFSI_END }, 1);
	voice->peer = (struct osmo_sockaddr){ 0 };
	link_set_busy(voice->link, LINK_BUSY_DISCONNECTED, true);
}

int dfsi_voice_open(struct dfsi_voice **out, void *ctx, struct link *link, uv_loop_t *loop,
		    const struct link_config *config)
{
	struct dfsi_voice *voice = talloc_zero(ctx, struct dfsi_voice);
	struct osmo_sockaddr local = config->local;
	int rc;

	OSMO_ASSERT(voice);
	osmo_sockaddr_set_port(&local.u.sa, config->voice_port);
	rc = udp_open(&voice->socket, voice, loop, &local, on_datagram, voice);
	if (rc) {
		talloc_free(voice);
		return rc;
	}
	udp_set_dscp(voice->socket, config->dscp);
	voice->port = udp_port(voice->socket);
	voice->link = link;
	voice->inbound = dfsi_inbound_new(voice, link, config);
	voice->outbound = dfsi_outbound_new(voice, link, config, output, voice);
	rtp_source_init(&voice->source, AUDIO_RATE_HZ);
	dfsi_voice_disconnect(voice);
	*out = voice;
	return 0;
}
