/* The USRP link: 16-bit audio between two UDP ports, with the talker's ID sent ahead of it. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/usrp_packet.h"
#include "media/rtp/reorder.h"
#include "state/clock.h"

/* Metadata that no voice has followed for this long names nobody. */
#define INFO_LIFE_MS 3000
/*
 * For this long after an unkey, a voice packet that it overtook is dropped and does not key again.
 */
#define STRAGGLER_MS 160
/* No packet is overtaken by more than this many. */
#define MAX_MISORDER 8
/* Some peers have no timeout, so one lost end would leave their transmission open. */
#define END_COPIES 3
#define END_INTERVAL_MS 50

struct usrp {
	struct link *link;
	const struct link_config *config;
	struct udp_socket *socket;

	struct rtp_reorder *reorder;
	struct usrp_info info;
	int64_t last_seen_ms;
	bool keyed;
	uint32_t last_sequence;
	uint32_t end_sequence;
	uint32_t digits_sequence;
	uint32_t header_talkgroup;
	bool numbered; /* the peer's sequence numbers have been seen to count */

	uint32_t next_sequence;
	uint32_t talkgroup;
	unsigned int ends_due;
	struct osmo_timer_list end_timer;
};

/* The talker that the peer has announced. */
static struct link_talker announced_talker(const struct usrp *usrp)
{
	struct link_talker talker = { 0 };

	if (usrp->info.source)
		snprintf(talker.radio, sizeof(talker.radio), "%u", usrp->info.source);
	if (usrp->config->usrp.talkgroup_from == USRP_TALKGROUP_METADATA)
		talker.talkgroup = usrp->info.talkgroup;
	else if (usrp->config->usrp.talkgroup_from == USRP_TALKGROUP_HEADER)
		talker.talkgroup = usrp->header_talkgroup;
	return talker;
}

static void on_frame(void *user, const struct rtp_packet *packet, unsigned int lost, bool fresh)
{
	struct usrp *usrp = user;
	struct link_talker talker = announced_talker(usrp);
	struct audio_frame frame;

	(void)fresh;
	if (packet->length != sizeof(frame) || usrp->info.private_call)
		return;
	memcpy(&frame, packet->payload, sizeof(frame));
	link_received_loss(usrp->link, 0, lost);
	link_received_audio(usrp->link, 0, &talker, &frame);
}

/*
 * Gives a packet to the reorder buffer. Other packets than voice go in empty, so that their numbers
 * leave no gap.
 */
static void put_in_order(struct usrp *usrp, const struct usrp_packet *packet, bool is_voice)
{
	struct rtp_packet numbered = { .marker = true,
				       .sequence = (uint16_t)packet->sequence,
				       .payload = (const uint8_t *)&packet->audio,
				       .length = is_voice ? sizeof(packet->audio) : 0 };
	bool follows = packet->sequence == usrp->last_sequence + 1;

	if (!is_voice && !(follows && usrp->keyed))
		return;
	usrp->numbered |= follows && usrp->keyed;
	usrp->last_sequence = packet->sequence;
	if (!usrp->numbered)
		rtp_reorder_finish(usrp->reorder);
	rtp_reorder_push(usrp->reorder, &numbered);
}

/*
 * Whether a voice packet belongs to the over that has just ended. Not every peer numbers its unkey,
 * so the last voice packet's number is compared too.
 */
static bool is_straggler(const struct usrp *usrp, uint32_t sequence)
{
	int32_t behind_voice = (int32_t)(usrp->last_sequence - sequence);
	int32_t behind_end = (int32_t)(usrp->end_sequence - sequence);

	return !usrp->keyed && usrp->numbered &&
	       clock_now_ms() - usrp->last_seen_ms < STRAGGLER_MS && sequence > 2 &&
	       behind_end != -1 &&
	       ((behind_voice >= -1 && behind_voice <= 2) ||
		(behind_end > 0 && behind_end <= MAX_MISORDER));
}

static void take_voice(struct usrp *usrp, const struct usrp_packet *packet)
{
	int32_t behind = (int32_t)(usrp->last_sequence - packet->sequence);

	if (is_straggler(usrp, packet->sequence))
		return;
	/* Some peers count each call from the start, and the end of the last may be lost. */
	if (!usrp->keyed || (packet->sequence <= 1 && behind > MAX_MISORDER))
		usrp->numbered = false;
	usrp->header_talkgroup = packet->header_talkgroup;
	usrp->last_seen_ms = clock_now_ms();
	put_in_order(usrp, packet, true);
	usrp->keyed = true;
}

/*
 * Whether an unkey belongs to the previous over, and has come late. The lowest numbers never do,
 * since some peers give every unkey such a number.
 */
static bool is_overtaken(const struct usrp *usrp, uint32_t sequence)
{
	int32_t behind = (int32_t)(usrp->last_sequence - sequence);

	return sequence > 2 && behind > 0 && behind <= MAX_MISORDER;
}

static void take_end(struct usrp *usrp, uint32_t sequence)
{
	if (!usrp->keyed || is_overtaken(usrp, sequence))
		return;
	rtp_reorder_finish(usrp->reorder);
	usrp->keyed = false;
	usrp->end_sequence = sequence;
	usrp->info = (struct usrp_info){ 0 };
	link_received_unkey(usrp->link, 0);
}

static void take_info(struct usrp *usrp, const struct usrp_packet *packet,
		      const struct osmo_sockaddr *from)
{
	const struct usrp_info *info = &packet->info;

	if (info->source != usrp->info.source || info->talkgroup != usrp->info.talkgroup)
		rtp_reorder_finish(usrp->reorder);
	else
		put_in_order(usrp, packet, false);
	if (info->private_call)
		link_drop(usrp->link, from, "a private call between radios, which is not bridged");
	usrp->info = *info;
	usrp->numbered &= usrp->keyed;
	usrp->last_seen_ms = clock_now_ms();
}

static void take_digits(struct usrp *usrp, uint32_t sequence, const char *digits, size_t count)
{
	struct link_talker talker = announced_talker(usrp);
	bool is_copy = usrp->numbered && sequence == usrp->last_sequence &&
		       sequence == usrp->digits_sequence;

	usrp->digits_sequence = sequence;
	if (!is_copy && !usrp->info.private_call)
		link_received_digits(usrp->link, &talker, digits, count);
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct usrp *usrp = user;
	struct usrp_packet packet;
	uint8_t reply[USRP_VOICE_SIZE];
	const char *why;

	if (link_check_sender(usrp->link, from))
		return;
	if (usrp_decode(&packet, data, length, &why)) {
		link_drop(usrp->link, from, why);
		return;
	}
	if (clock_now_ms() - usrp->last_seen_ms > INFO_LIFE_MS) {
		take_end(usrp, usrp->last_sequence);
		usrp->info = (struct usrp_info){ 0 };
	}

	if (packet.kind == USRP_DIGITS)
		take_digits(usrp, packet.sequence, (const char *)data + USRP_HEADER_SIZE,
			    length - USRP_HEADER_SIZE);
	if (packet.kind == USRP_VOICE || (packet.kind == USRP_LAST_VOICE && usrp->keyed))
		take_voice(usrp, &packet);
	if (packet.kind == USRP_END || packet.kind == USRP_LAST_VOICE)
		take_end(usrp, packet.sequence);
	else if (packet.kind == USRP_SET_INFO)
		take_info(usrp, &packet, from);
	else if (packet.kind == USRP_OTHER || packet.kind == USRP_DIGITS)
		put_in_order(usrp, &packet, false);
	else if (packet.kind == USRP_REGISTER)
		link_output(usrp->link, usrp->socket, reply,
			    usrp_encode_text(reply, usrp->next_sequence++, "REG:OK"));
}

static void usrp_key(void *state, const struct link_talker *talker)
{
	struct usrp *usrp = state;
	const struct link_config *config = usrp->config;
	struct usrp_info info = { .talkgroup = talker->talkgroup & USRP_MAX_ID };
	uint8_t packet[USRP_VOICE_SIZE];
	int radio;

	/* Copies of the last end that are still due would end this over. */
	usrp->ends_due = 0;
	osmo_timer_del(&usrp->end_timer);
	usrp->talkgroup =
		config->usrp.talkgroup_from == USRP_TALKGROUP_HEADER ? talker->talkgroup : 0;
	if (config->usrp.metadata == USRP_METADATA_NONE)
		return;
	if (osmo_str_to_int(&radio, talker->radio, 10, 1, USRP_MAX_ID))
		radio = config->gateway_radio;
	info.source = radio;
	link_output(usrp->link, usrp->socket, packet,
		    usrp_encode_info(packet, usrp->next_sequence++, &info, talker->name,
				     config->usrp.metadata == USRP_METADATA_PADDED));
}

static void usrp_send(void *state, const struct audio_frame *frame)
{
	struct usrp *usrp = state;
	uint8_t packet[USRP_VOICE_SIZE];

	link_output(usrp->link, usrp->socket, packet,
		    usrp_encode_voice(packet, usrp->next_sequence++, usrp->talkgroup, frame));
}

/* Sends one copy of the unkey. Each takes a new number, or chan_usrp would log a loss. */
static void send_end(void *data)
{
	struct usrp *usrp = data;

	clock_timer_start(&usrp->end_timer, --usrp->ends_due ? END_INTERVAL_MS : CLOCK_NEVER);
	usrp_send(usrp, NULL);
}

static void usrp_unkey(void *state)
{
	struct usrp *usrp = state;

	usrp->ends_due = END_COPIES;
	send_end(usrp);
}

static void usrp_close(void *state)
{
	struct usrp *usrp = state;

	while (usrp->ends_due)
		send_end(usrp);
}

static int usrp_open(void **state, struct link *link, uv_loop_t *loop,
		     const struct link_config *config)
{
	struct usrp *usrp = talloc_zero(link, struct usrp);
	int rc;

	OSMO_ASSERT(usrp);
	usrp->link = link;
	usrp->config = config;
	usrp->reorder = rtp_reorder_new(usrp, LINK_REORDER_MS, on_frame, usrp);
	osmo_timer_setup(&usrp->end_timer, send_end, usrp);
	*state = usrp;
	rc = udp_open(&usrp->socket, usrp, loop, &config->local, on_datagram, usrp);
	if (!rc)
		udp_set_dscp(usrp->socket, config->dscp);
	return rc;
}

static struct link_traits usrp_traits(const struct link_config *config)
{
	bool has_talkgroups = config->usrp.talkgroup_from != USRP_TALKGROUP_NONE;

	return (struct link_traits){ .max_talkgroup = has_talkgroups ? USRP_MAX_ID : 0,
				     .id_bits = USRP_ID_BITS };
}

const struct link_driver usrp_driver = {
	.traits = usrp_traits,
	.open = usrp_open,
	.close = usrp_close,
	.key = usrp_key,
	.send = usrp_send,
	.unkey = usrp_unkey,
	.release = usrp_unkey,
	.full_duplex = true,
};
