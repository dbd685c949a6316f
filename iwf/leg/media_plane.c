#include "iwf/leg/media_plane.h"

#include <errno.h>
#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/mcptt/media_check.h"
#include "media/amrwb/sender.h"
#include "media/floor/floor_msg.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

/* Speech and floor control use different ports, so a Floor Idle can overtake the last packets. */
#define LINGER_MS 60
/* Datagrams that may overtake the 200 (TS 24.380 6.2.4.2.2). */
#define MAX_EARLY 100

struct early_datagram {
	struct llist_head in_list;
	udp_receive_fn *receive;
	struct osmo_sockaddr from;
	size_t length;
	uint8_t data[];
};

struct media_plane {
	struct media_plane_setup setup;
	struct leg *leg;
	const struct negotiation *negotiation; /* the bearer's */
	struct floor_participant *floor;
	struct floor_claim implicit;
	uint32_t floor_ssrc;
	struct amrwb_sender *sender;
	struct osmo_sockaddr speech_to; /* changed only while the sender is at rest */
	struct amrwb_receiver *receiver;

	bool started;
	struct llist_head early;
	bool wants_uncontrolled_floor;

	bool hearing;
	char talker[FLOOR_TEXT_SIZE];
	struct osmo_timer_list linger;
	struct osmo_timer_list give_back;
};

static bool has_floor_control(const struct media_plane *plane)
{
	return address_is_set(&plane->negotiation->theirs.floor_address);
}

static bool takes_speech(const struct media_plane *plane)
{
	const struct mcptt_sdp *theirs = &plane->negotiation->theirs;

	return theirs->receives && !address_is_wildcard(&theirs->speech);
}

static void drop(struct media_plane *plane, const struct osmo_sockaddr *from, const char *why)
{
	if (log_limit_pass(plane->setup.dropped))
		leg_log(plane->leg, LEVEL_WARNING, "packet.dropped",
			LOG_TEXT("from", address_format(from).text), LOG_TEXT("reason", why),
			log_limit_field(plane->setup.dropped));
}

static void stop_hearing(void *data)
{
	struct media_plane *plane = data;

	osmo_timer_del(&plane->linger);
	*plane->talker = '\0';
	amrwb_receiver_finish(plane->receiver);
	plane->hearing = false;
	plane->leg->events->talk_ended(plane->leg->user);
}

static void stop_hearing_soon(struct media_plane *plane)
{
	if (!osmo_timer_pending(&plane->linger))
		clock_timer_start(&plane->linger, LINGER_MS);
}

static void give_back_floor(void *data)
{
	media_plane_floor_release(data);
}

static void on_floor_send(void *user, struct floor_msg *msg)
{
	struct media_plane *plane = user;
	const struct negotiation *negotiation = plane->negotiation;
	uint8_t packet[FLOOR_MSG_MAX_SIZE];

	msg->ssrc = negotiation->floor.has_floor_ssrc ? negotiation->floor.floor_ssrc
						      : plane->floor_ssrc;
	leg_log(plane->leg, LEVEL_DEBUG, "floor.sent",
		LOG_TEXT("message", floor_msg_name(msg->type)));
	if (has_floor_control(plane))
		udp_send(plane->setup.bearer->sockets.floor, packet, floor_msg_encode(packet, msg),
			 &negotiation->theirs.floor_address);
}

static void on_floor_granted(void *user, const struct floor_msg *msg)
{
	struct media_plane *plane = user;

	if (!takes_speech(plane)) {
		clock_timer_start(&plane->give_back, 0);
		plane->leg->events->floor_lost(plane->leg->user, FLOOR_LOSS_DENIED,
					       "the peer's SDP says that it takes no speech");
		return;
	}
	if (msg && (msg->fields & FLOOR_HAS(AUDIO_SSRC)))
		amrwb_sender_set_ssrc(plane->sender, msg->audio_ssrc);
	if (plane->hearing && !(msg && (msg->indicator & FLOOR_BIT_DUAL)))
		stop_hearing_soon(plane);
	plane->leg->events->floor_granted(plane->leg->user);
}

static void on_floor_lost(void *user, enum floor_loss loss, const char *reason)
{
	struct media_plane *plane = user;

	amrwb_sender_finish(plane->sender, false);
	plane->leg->events->floor_lost(plane->leg->user, loss, reason);
}

static void on_floor_queued(void *user, unsigned int position)
{
	struct media_plane *plane = user;

	plane->leg->events->floor_queued(plane->leg->user, position);
}

static void on_floor_slow(void *user)
{
	struct media_plane *plane = user;

	plane->setup.floor_server_silent(plane->leg);
}

static void on_floor_taken(void *user, const struct floor_msg *msg)
{
	struct media_plane *plane = user;

	/* Speech that came just ahead of its Floor Taken stays one over with the rest. */
	if (osmo_timer_pending(&plane->linger) ||
	    (*plane->talker && strcmp(plane->talker, msg->granted_party) != 0 &&
	     !mcptt_id_equal(plane->talker, msg->granted_party)))
		stop_hearing(plane);
	OSMO_STRLCPY_ARRAY(plane->talker, msg->granted_party);
	plane->leg->events->talker(plane->leg->user, plane->talker,
				   floor_indicator_urgency(msg->indicator));
}

static void on_floor_idle(void *user)
{
	struct media_plane *plane = user;

	if (plane->hearing || *plane->talker)
		stop_hearing_soon(plane);
	plane->leg->events->floor_idle(plane->leg->user);
}

static const struct floor_participant_events floor_events = {
	.send = on_floor_send,
	.granted = on_floor_granted,
	.lost = on_floor_lost,
	.queued = on_floor_queued,
	.slow = on_floor_slow,
	.taken = on_floor_taken,
	.idle = on_floor_idle,
};

static void keep_for_later(struct media_plane *plane, udp_receive_fn *receive, const uint8_t *data,
			   size_t length, const struct osmo_sockaddr *from)
{
	struct early_datagram *early;

	/* The exact address may not be known yet, but a stranger must not use up the room. */
	if (!media_check_allows(plane->setup.bearer->system, from)) {
		drop(plane, from, "not from the system's media-networks");
		return;
	}
	if (llist_count(&plane->early) == MAX_EARLY) {
		drop(plane, from, "too much came before the call was answered");
		return;
	}
	early = talloc_size(plane, sizeof(*early) + length);
	OSMO_ASSERT(early);
	*early = (struct early_datagram){ .receive = receive, .from = *from, .length = length };
	memcpy(early->data, data, length);
	llist_add_tail(&early->in_list, &plane->early);
}

/* Any port of the negotiated address will do: peers do not all send from the one they listen on. */
static void on_floor_datagram(void *user, const uint8_t *data, size_t length,
			      const struct osmo_sockaddr *from)
{
	struct media_plane *plane = user;
	struct floor_msg msg;
	int rc;

	if (!plane->started) {
		keep_for_later(plane, on_floor_datagram, data, length, from);
		return;
	}
	if (!address_same_host(from, &plane->negotiation->theirs.floor_address)) {
		drop(plane, from, "not from the call's floor control server");
		return;
	}
	do {
		rc = floor_msg_decode(&msg, &data, &length);
		if (rc)
			continue;
		leg_log(plane->leg, LEVEL_DEBUG, "floor.received",
			LOG_TEXT("message", floor_msg_name(msg.type)));
		floor_participant_receive(plane->floor, &msg);
	} while (length && rc != -EBADMSG);
	if (rc == -EBADMSG)
		drop(plane, from, "a malformed floor control message");
}

static bool is_to_be_heard(struct media_plane *plane, const struct rtp_packet *packet)
{
	/* A peer that reflects RTP would otherwise send the end of our over back to the radios. */
	if (floor_participant_state(plane->floor) == FLOOR_PENDING_RELEASE &&
	    packet->ssrc == amrwb_sender_ssrc(plane->sender))
		return false;
	return floor_participant_media(plane->floor) || osmo_timer_pending(&plane->linger);
}

static void on_speech_datagram(void *user, const uint8_t *data, size_t length,
			       const struct osmo_sockaddr *from)
{
	struct media_plane *plane = user;
	const struct negotiation *negotiation = plane->negotiation;
	struct rtp_packet packet;
	int rc = rtp_decode(&packet, data, length);

	if (!plane->started) {
		keep_for_later(plane, on_speech_datagram, data, length, from);
	} else if (!address_same_host(from, &negotiation->theirs.speech)) {
		drop(plane, from, "not from the call's speech address");
	} else if (rc) {
		if (rc != -ENOMSG)
			drop(plane, from, "not an RTP packet");
	} else if (packet.payload_type != negotiation->receive_payload_type &&
		   packet.payload_type != negotiation->format.payload_type) {
		drop(plane, from, "RTP with a payload type that was not agreed");
	} else if (packet.length) {
		bool heard = is_to_be_heard(plane, &packet);

		plane->hearing |= heard;
		rc = amrwb_receiver_put(plane->receiver, &packet, heard);
		if (rc < 0)
			drop(plane, from,
			     "a malformed AMR-WB payload; check that both ends use one packing");
		else
			amrwb_sender_follow(plane->sender, rc);
	}
}

static void on_audio(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	struct media_plane *plane = user;

	plane->leg->events->audio(plane->leg->user, frame, content);
}

/* On a worker's thread. */
static void on_speech_packet(void *user, const uint8_t *packet, size_t length)
{
	struct media_plane *plane = user;

	if (address_is_set(&plane->speech_to))
		udp_send(plane->setup.bearer->sockets.speech, packet, length, &plane->speech_to);
}

static void on_agreed(void *user)
{
	struct media_plane *plane = user;
	const struct negotiation *negotiation = plane->negotiation;

	amrwb_sender_configure(plane->sender, &negotiation->format, negotiation->frames_per_packet);
	plane->speech_to =
		takes_speech(plane) ? negotiation->theirs.speech : (struct osmo_sockaddr){ 0 };
	amrwb_receiver_configure(plane->receiver, negotiation->format.octet_aligned);
	if (negotiation->floor.has_ssrc)
		amrwb_sender_set_ssrc(plane->sender, negotiation->floor.ssrc);
}

static struct floor_claim claim_for(const struct media_plane *plane,
				    const struct leg_talker *talker)
{
	const struct mcptt_sdp_floor *agreed = &plane->negotiation->floor;
	struct floor_claim claim = {
		.has_priority = agreed->priority || talker->urgency != URGENCY_NORMAL,
		.priority = plane->setup.config->floor_priority[talker->urgency],
		.indicator = floor_urgency_bit(talker->level),
	};

	/* TS 24.380 6.2.1 */
	if (agreed->priority)
		claim.priority = OSMO_MIN(claim.priority, agreed->priority);
	if (plane->setup.broadcast)
		claim.indicator = (claim.indicator & ~FLOOR_BIT_NORMAL) | FLOOR_BIT_BROADCAST;
	/* A client is one user, whom its Floor Request does not name (TS 24.380 8.2.4). */
	if (plane->setup.system->attach == ATTACH_SERVER)
		radio_to_user(plane->setup.config, talker->radio, claim.user_id);
	return claim;
}

void media_plane_start(struct media_plane *plane)
{
	const struct mcptt_sdp_floor *agreed = &plane->negotiation->floor;
	struct floor_start start = { agreed->implicit_request ? &plane->implicit : NULL,
				     agreed->granted, agreed->queueing };
	struct early_datagram *early, *next;

	/* An INVITE with no offer has its answer in the ACK. */
	if (plane->started || !plane->negotiation->agreed)
		return;
	plane->started = true;
	if (agreed->priority)
		plane->implicit.priority = OSMO_MIN(plane->implicit.priority, agreed->priority);
	plane->implicit.has_priority |= agreed->priority > 0;
	if (!has_floor_control(plane))
		floor_participant_release(plane->floor);
	floor_participant_start(plane->floor, &start);
	if (!has_floor_control(plane) && plane->wants_uncontrolled_floor)
		on_floor_granted(plane, NULL);

	llist_for_each_entry_safe(early, next, &plane->early, in_list) {
		llist_del(&early->in_list);
		early->receive(plane, early->data, early->length, &early->from);
		talloc_free(early);
	}
}

void media_plane_floor_request(struct media_plane *plane, const struct leg_talker *talker)
{
	struct floor_claim claim = claim_for(plane, talker);

	plane->wants_uncontrolled_floor = true;
	if (plane->started && !has_floor_control(plane))
		on_floor_granted(plane, NULL);
	else
		floor_participant_press(plane->floor, &claim);
}

void media_plane_floor_release(struct media_plane *plane)
{
	plane->wants_uncontrolled_floor = false;
	amrwb_sender_finish(plane->sender, true);
	floor_participant_release(plane->floor);
}

void media_plane_audio(struct media_plane *plane, const struct audio_frame *frame)
{
	amrwb_sender_put(plane->sender, plane->setup.workers, frame);
}

static int plane_destroy(struct media_plane *plane)
{
	plane->setup.bearer->call = (struct bearer_call){ 0 };
	osmo_timer_del(&plane->give_back);
	osmo_timer_del(&plane->linger);
	amrwb_receiver_finish(plane->receiver);
	return 0;
}

struct media_plane *media_plane_new(void *ctx, const struct media_plane_setup *setup)
{
	struct media_plane *plane = talloc_zero(ctx, struct media_plane);
	struct bearer *bearer = setup->bearer;

	OSMO_ASSERT(plane);
	plane->setup = *setup;
	plane->setup.implicit = NULL;
	plane->leg = setup->leg;
	plane->negotiation = &bearer->negotiation;
	if (setup->implicit)
		plane->implicit = claim_for(plane, setup->implicit);
	bearer->negotiation.implicit_priority = plane->implicit.priority;
	bearer->call =
		(struct bearer_call){ on_speech_datagram, on_floor_datagram, on_agreed, plane };
	plane->floor =
		floor_participant_new(plane, &setup->config->floor_timers, &floor_events, plane);
	plane->sender = amrwb_sender_new(plane, setup->system->amrwb_mode, on_speech_packet, plane);
	plane->floor_ssrc = amrwb_sender_ssrc(plane->sender);
	plane->receiver = amrwb_receiver_new(plane, setup->reorder_wait_ms, on_audio, plane);
	INIT_LLIST_HEAD(&plane->early);
	osmo_timer_setup(&plane->give_back, give_back_floor, plane);
	osmo_timer_setup(&plane->linger, stop_hearing, plane);
	talloc_set_destructor(plane, plane_destroy);
	if (bearer->negotiation.agreed)
		on_agreed(plane);
	return plane;
}
