#include "iwf/leg/media_plane.h"

#include <errno.h>
#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/mcptt/media_check.h"
#include "iwf/talkpath/hub.h"
#include "media/floor/floor_msg.h"
#include "media/rtp/rtp.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

/* Speech and floor control use different ports, so a Floor Idle can overtake the last packets. */
#define LINGER_MS 60

/* A floor control datagram that has overtaken the 200 (TS 24.380 6.2.4.2.2). */
struct early_datagram {
	struct llist_head in_list;
	struct osmo_sockaddr from;
	size_t length;
	uint8_t data[];
};

enum plane_state {
	PLANE_WAITING,	/* for the call to be up */
	PLANE_STARTING, /* it takes the floor control that came early, and the speech still waits */
	PLANE_RUNNING,
};

struct media_plane {
	struct media_plane_setup setup;
	struct leg *leg;
	const struct negotiation *negotiation; /* the bearer's */
	struct floor_participant *floor;
	struct floor_claim implicit; /* what the first offer asked the floor for */
	uint32_t floor_ssrc;
	uint32_t speech_ssrc;
	struct hub *hub; /* carries the speech, on a worker */
	struct stream *stream;

	enum plane_state state;
	struct llist_head early;  /* struct early_datagram */
	unsigned int early_count; /* of those, and of the speech packets that the stream holds */
	bool wants_floor;	  /* it counts in a call with no floor control */

	bool receiving; /* speech of the present over has come */
	char talker[FLOOR_TEXT_SIZE];
	struct osmo_timer_list linger;	  /* keeps an over open for its last packets */
	struct osmo_timer_list give_back; /* releases a floor that cannot be used */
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

static enum stream_gate gate_of(const struct media_plane *plane)
{
	if (plane->state != PLANE_RUNNING)
		return STREAM_NOT_UP;
	/* A peer that reflects RTP would otherwise send the end of our over back to the radios. */
	if (floor_participant_state(plane->floor) == FLOOR_PENDING_RELEASE)
		return STREAM_OPEN_NO_ECHO;
	return floor_participant_listens(plane->floor) || osmo_timer_pending(&plane->linger)
		       ? STREAM_OPEN
		       : STREAM_SHUT;
}

/* Tells the stream of any change in what SDP has agreed, or in whether the peer may be heard. */
static void update_stream(struct media_plane *plane)
{
	struct stream_settings settings = bearer_stream_settings(plane->setup.bearer);

	settings.ssrc = plane->speech_ssrc;
	settings.gate = gate_of(plane);
	stream_configure(plane->stream, &settings);
}

/* Ends the over that the peer has been sending. */
static void end_over(void *data)
{
	struct media_plane *plane = data;

	osmo_timer_del(&plane->linger);
	*plane->talker = '\0';
	plane->receiving = false;
	update_stream(plane);
	hub_end_receiving(plane->hub);
	plane->leg->events->talk_ended(plane->leg->user);
}

static void end_over_soon(struct media_plane *plane)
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
	update_stream(plane);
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
		plane->speech_ssrc = msg->audio_ssrc;
	if (plane->receiving && !(msg && (msg->indicator & FLOOR_BIT_DUAL)))
		end_over_soon(plane);
	update_stream(plane);
	plane->leg->events->floor_granted(plane->leg->user);
}

static void on_floor_lost(void *user, enum floor_loss loss, const char *reason)
{
	struct media_plane *plane = user;

	plane->leg->events->floor_lost(plane->leg->user, loss, reason);
	hub_end_sending(plane->hub, false);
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
		end_over(plane);
	OSMO_STRLCPY_ARRAY(plane->talker, msg->granted_party);
	plane->leg->events->talker(plane->leg->user, plane->talker,
				   floor_indicator_urgency(msg->indicator));
}

static void on_floor_idle(void *user)
{
	struct media_plane *plane = user;

	if (plane->receiving || *plane->talker)
		end_over_soon(plane);
	plane->leg->events->floor_idle(plane->leg->user);
}

static int64_t on_last_speech_asked(void *user)
{
	return hub_last_received_ms(((struct media_plane *)user)->hub);
}

static const struct floor_participant_events floor_events = {
	.send = on_floor_send,
	.granted = on_floor_granted,
	.lost = on_floor_lost,
	.queued = on_floor_queued,
	.slow = on_floor_slow,
	.taken = on_floor_taken,
	.idle = on_floor_idle,
	.last_speech_ms = on_last_speech_asked,
};

/* Takes room for a datagram that has come before the call is up. Returns 0 or -ENOBUFS. */
static int take_early_room(struct media_plane *plane, const struct osmo_sockaddr *from)
{
	/* The exact address may not be known yet, but a stranger must not use up the room. */
	if (!media_check_allows(plane->setup.bearer->system, from)) {
		drop(plane, from, "not from the system's media-networks");
		return -ENOBUFS;
	}
	if (plane->early_count == STREAM_MAX_EARLY) {
		drop(plane, from, "too much came before the call was answered");
		return -ENOBUFS;
	}
	plane->early_count++;
	return 0;
}

static void keep_for_later(struct media_plane *plane, const uint8_t *data, size_t length,
			   const struct osmo_sockaddr *from)
{
	struct early_datagram *early;

	if (take_early_room(plane, from))
		return;
	early = talloc_size(plane, sizeof(*early) + length);
	OSMO_ASSERT(early);
	*early = (struct early_datagram){ .from = *from, .length = length };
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

	if (plane->state == PLANE_WAITING) {
		keep_for_later(plane, data, length, from);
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
	update_stream(plane);
	if (rc == -EBADMSG)
		drop(plane, from, "a malformed floor control message");
}

static void on_catch_up(void *user)
{
	struct media_plane *plane = user;

	update_stream(plane);
	udp_receive_now(plane->setup.bearer->sockets.floor);
}

static bool on_early_speech(void *user, const struct osmo_sockaddr *from)
{
	struct media_plane *plane = user;

	return plane->state == PLANE_WAITING && !take_early_room(plane, from);
}

static void on_speech_began(void *user)
{
	struct media_plane *plane = user;

	plane->receiving = true;
	floor_participant_media(plane->floor);
}

static void on_speech_dropped(void *user, const struct osmo_sockaddr *from, enum stream_fault fault,
			      unsigned int more)
{
	static const char *const reasons[] = {
		[STREAM_FAULT_STRANGER] = "not from the call's speech address",
		[STREAM_FAULT_NOT_RTP] = "not an RTP packet",
		[STREAM_FAULT_PAYLOAD_TYPE] = "RTP with a payload type that was not agreed",
		[STREAM_FAULT_PAYLOAD] =
			"a malformed AMR-WB payload; check that both ends use one packing",
	};
	struct media_plane *plane = user;

	drop(plane, from, reasons[fault]);
	log_limit_add(plane->setup.dropped, more);
}

static const struct stream_events stream_events = {
	.catch_up = on_catch_up,
	.early = on_early_speech,
	.began = on_speech_began,
	.dropped = on_speech_dropped,
};

static void on_agreed(void *user)
{
	struct media_plane *plane = user;

	if (plane->negotiation->floor.has_ssrc)
		plane->speech_ssrc = plane->negotiation->floor.ssrc;
	update_stream(plane);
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
	if (plane->state != PLANE_WAITING || !plane->negotiation->agreed)
		return;
	plane->state = PLANE_STARTING;
	if (agreed->priority)
		plane->implicit.priority = OSMO_MIN(plane->implicit.priority, agreed->priority);
	plane->implicit.has_priority |= agreed->priority > 0;
	if (!has_floor_control(plane))
		floor_participant_release(plane->floor);
	floor_participant_start(plane->floor, &start);
	if (!has_floor_control(plane) && plane->wants_floor)
		on_floor_granted(plane, NULL);

	llist_for_each_entry_safe(early, next, &plane->early, in_list) {
		llist_del(&early->in_list);
		on_floor_datagram(plane, early->data, early->length, &early->from);
		talloc_free(early);
	}
	plane->state = PLANE_RUNNING;
	update_stream(plane);
}

void media_plane_floor_request(struct media_plane *plane, const struct leg_talker *talker)
{
	struct floor_claim claim = claim_for(plane, talker);

	plane->wants_floor = true;
	if (plane->state != PLANE_WAITING && !has_floor_control(plane))
		on_floor_granted(plane, NULL);
	else
		floor_participant_press(plane->floor, &claim);
}

void media_plane_floor_release(struct media_plane *plane)
{
	plane->wants_floor = false;
	hub_end_sending(plane->hub, true);
	floor_participant_release(plane->floor);
}

static int plane_destroy(struct media_plane *plane)
{
	plane->setup.bearer->call = (struct bearer_call){ 0 };
	osmo_timer_del(&plane->give_back);
	osmo_timer_del(&plane->linger);
	hub_close(plane->hub);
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
	bearer->call = (struct bearer_call){ on_floor_datagram, on_agreed, plane };
	plane->floor =
		floor_participant_new(plane, &setup->config->floor_timers, &floor_events, plane);
	plane->floor_ssrc = plane->speech_ssrc = rtp_random_ssrc();
	plane->hub = hub_new(setup->workers, plane->leg->talkpath, HUB_BRIDGED,
			     setup->reorder_wait_ms, NULL, NULL);
	hub_join(plane->hub, plane->leg->talkpath);
	plane->stream = stream_new(plane->hub, bearer->sockets.speech, setup->system->amrwb_mode,
				   &stream_events, plane);
	INIT_LLIST_HEAD(&plane->early);
	osmo_timer_setup(&plane->give_back, give_back_floor, plane);
	osmo_timer_setup(&plane->linger, end_over, plane);
	talloc_set_destructor(plane, plane_destroy);
	if (bearer->negotiation.agreed)
		on_agreed(plane);
	return plane;
}
