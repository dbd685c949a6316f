/* The plain RTP link: G.711 to and from a radio-over-IP box, unicast or multicast. */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/g711_stream.h"
#include "lmr/vox.h"
#include "state/clock.h"

#define SENDER_IDLE_MS 1000
#define COMFORT_NOISE 13
#define FIRST_DYNAMIC_TYPE 96

struct rtp_link;

/*
 * One box that sends to the link. It is known by its address, so a change of SSRC in mid-speech is
 * still the same transmission.
 */
struct sender {
	struct rtp_link *rtp;
	unsigned int index;
	struct osmo_sockaddr address;
	int64_t last_seen_ms;
	struct g711_stream *stream;
	struct vox vox;
	const struct audio_frame *concealed; /* the frame in hand, if it was made up; or NULL */
};

struct rtp_link {
	struct link *link;
	const struct link_config *config;
	struct udp_socket *socket;
	struct rtp_source source;
	struct sender *senders[LINK_MAX_SOURCES];
};

static void on_speech(void *user, const struct audio_frame *frame)
{
	static const struct link_talker nobody;
	struct sender *sender = user;

	if (frame && frame == sender->concealed)
		link_received_concealed(sender->rtp->link, sender->index, &nobody, frame);
	else if (frame)
		link_received_audio(sender->rtp->link, sender->index, &nobody, frame);
	else
		link_received_unkey(sender->rtp->link, sender->index);
}

static void on_frame(void *user, const struct audio_frame *frame, bool concealed)
{
	struct sender *sender = user;

	sender->concealed = concealed ? frame : NULL;
	if (sender->rtp->config->rtp.keying == RTP_KEYING_VOICE)
		vox_put(&sender->vox, frame, on_speech, sender);
	else
		on_speech(sender, frame);
}

static struct sender *add_sender(struct rtp_link *rtp, unsigned int index,
				 const struct osmo_sockaddr *from)
{
	const struct link_config *config = rtp->config;
	struct sender *sender = talloc_zero(rtp, struct sender);

	OSMO_ASSERT(sender);
	sender->rtp = rtp;
	sender->index = index;
	sender->address = *from;
	sender->stream = g711_stream_new(sender, LINK_REORDER_MS, on_frame, sender);
	vox_init(&sender->vox, config->rtp.voice_threshold_dbfs, config->rtp.pre_roll_ms,
		 config->hang_time_ms,
		 config->signalling & LINK_SIGNALLING_DTMF ? VOX_DTMF_ATTACK_FRAMES
							   : VOX_ATTACK_FRAMES);
	rtp->senders[index] = sender;
	return sender;
}

static bool is_idle(const struct sender *sender)
{
	return clock_now_ms() - sender->last_seen_ms > SENDER_IDLE_MS;
}

/* An address keeps its index for as long as it can, since the link tells senders apart by that. */
static struct sender *find_sender(struct rtp_link *rtp, const struct osmo_sockaddr *from)
{
	int chosen = 0;

	for (int i = 0; i < LINK_MAX_SOURCES; i++) {
		if (!rtp->senders[i])
			return add_sender(rtp, i, from);
		if (!osmo_sockaddr_cmp(&rtp->senders[i]->address, from)) {
			if (!is_idle(rtp->senders[i]))
				return rtp->senders[i];
			chosen = i;
			break;
		}
		if (rtp->senders[i]->last_seen_ms < rtp->senders[chosen]->last_seen_ms)
			chosen = i;
	}
	if (!is_idle(rtp->senders[chosen]))
		return NULL;
	talloc_free(rtp->senders[chosen]);
	return add_sender(rtp, chosen, from);
}

static bool is_expected(uint8_t payload_type)
{
	/*
	 * Dynamic types are telephone events and vendors' data. They and comfort noise key nothing.
	 */
	return payload_type == G711_PCMU || payload_type == G711_PCMA ||
	       payload_type == COMFORT_NOISE || payload_type >= FIRST_DYNAMIC_TYPE;
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct rtp_link *rtp = user;
	struct rtp_packet packet;
	struct sender *sender;
	int rc = rtp_decode(&packet, data, length);

	if ((!rc && packet.ssrc == rtp->source.ssrc) || link_check_sender(rtp->link, from) ||
	    rc == -ENOMSG)
		return;
	if (rc == -EMSGSIZE) {
		link_drop(rtp->link, from,
			  "an RTP payload of more than " OSMO_STRINGIFY_VAL(
				  RTP_MAX_PAYLOAD) " octets");
		return;
	}
	if (rc || !is_expected(packet.payload_type)) {
		link_drop(rtp->link, from, rc ? "not an RTP packet" : "RTP that is not G.711");
		return;
	}
	sender = find_sender(rtp, from);
	if (!sender) {
		link_drop(rtp->link, from,
			  "more than " OSMO_STRINGIFY_VAL(LINK_MAX_SOURCES) " senders");
		return;
	}
	sender->last_seen_ms = clock_now_ms();
	g711_stream_put(sender->stream, &packet);
}

/* The packets themselves key the far end. */
static void rtp_key(void *state, const struct link_talker *talker)
{
	(void)state;
	(void)talker;
}

static void rtp_send(void *state, const struct audio_frame *frame)
{
	struct rtp_link *rtp = state;
	uint8_t packet[RTP_HEADER_SIZE + AUDIO_FRAME_SAMPLES];

	rtp_source_next(&rtp->source, packet, rtp->config->rtp.law, AUDIO_FRAME_SAMPLES);
	g711_pack(packet + RTP_HEADER_SIZE, frame, rtp->config->rtp.law);
	link_output(rtp->link, rtp->socket, packet, sizeof(packet));
}

static void rtp_unkey(void *state)
{
	struct rtp_link *rtp = state;

	rtp_source_pause(&rtp->source);
}

static int rtp_open(void **state, struct link *link, uv_loop_t *loop,
		    const struct link_config *config)
{
	struct rtp_link *rtp = talloc_zero(link, struct rtp_link);
	int rc;

	OSMO_ASSERT(rtp);
	rtp->link = link;
	rtp->config = config;
	rtp_source_init(&rtp->source, AUDIO_RATE_HZ);
	*state = rtp;
	if (address_is_multicast(&config->remote))
		rc = udp_open_multicast(&rtp->socket, rtp, loop, &config->remote, &config->local,
					config->rtp.multicast_ttl, on_datagram, rtp);
	else
		rc = udp_open(&rtp->socket, rtp, loop, &config->local, on_datagram, rtp);
	if (!rc)
		udp_set_dscp(rtp->socket, config->dscp);
	return rc;
}

static struct link_traits rtp_traits(const struct link_config *config)
{
	(void)config;
	return (struct link_traits){ .multicast = true };
}

const struct link_driver rtp_link_driver = {
	.traits = rtp_traits,
	.open = rtp_open,
	.key = rtp_key,
	.send = rtp_send,
	.unkey = rtp_unkey,
};
