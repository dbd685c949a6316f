/* A simulated call's speech, and a floor control server for its two participants. */
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "media/amrwb/receiver.h"
#include "media/amrwb/sender.h"
#include "media/floor/floor_msg.h"
#include "sim/server.h"

#define MODE_12_65 2
#define REORDER_MS 40
#define T1_MS 4000
#define T2_S 30
#define DENY_ANOTHER_HAS_PERMISSION 1

struct server_floor {
	struct server_group *group;
	struct call_sockets sockets;
	struct mcptt_sdp theirs;
	struct amrwb_sender *sender;
	struct amrwb_receiver *receiver;
	uint16_t sequence;

	enum {
		FREE,
		GRANTING,
		GATEWAY_TALKS,
		DISPATCHER_TALKS
	} state;
	char talker[FLOOR_TEXT_SIZE];
	struct osmo_timer_list timer; /* the grant's delay, then T1 */
	char *next_file;
	struct player *player;
};

static void send_floor(struct server_floor *floor, struct floor_msg msg)
{
	uint8_t packet[FLOOR_MSG_MAX_SIZE];

	msg.ssrc = amrwb_sender_ssrc(floor->sender);
	msg.fields |= FLOOR_HAS(INDICATOR);
	msg.indicator = floor_urgency_bit(floor->group->state);
	if (msg.type == FLOOR_IDLE || msg.type == FLOOR_TAKEN) {
		msg.fields |= FLOOR_HAS(SEQUENCE);
		msg.sequence = ++floor->sequence;
	}
	udp_send(floor->sockets.floor, packet, floor_msg_encode(packet, &msg),
		 &floor->theirs.floor_address);
}

static void stop_dispatcher(struct server_floor *floor)
{
	amrwb_sender_finish(floor->sender, true);
	TALLOC_FREE(floor->player);
	script_next(floor->group->server->script);
}

static void on_played(void *user, const struct audio_frame *frame);

static void free_floor(struct server_floor *floor)
{
	struct server *server = floor->group->server;
	struct floor_msg taken = { FLOOR_TAKEN, .fields = FLOOR_HAS(GRANTED_PARTY) };

	osmo_timer_del(&floor->timer);
	floor->state = FREE;
	send_floor(floor, (struct floor_msg){ .type = FLOOR_IDLE });
	if (!floor->next_file)
		return;
	floor->player = player_start(floor, server->script, floor->next_file, on_played, floor);
	TALLOC_FREE(floor->next_file);
	if (!floor->player)
		return;
	floor->state = DISPATCHER_TALKS;
	sim_say("%s has the floor", server->dispatcher);
	OSMO_STRLCPY_ARRAY(taken.granted_party, server->dispatcher);
	send_floor(floor, taken);
}

static void on_played(void *user, const struct audio_frame *frame)
{
	struct server_floor *floor = user;

	if (frame) {
		amrwb_sender_put(floor->sender, frame);
		return;
	}
	stop_dispatcher(floor);
	free_floor(floor);
}

void server_floor_talk(struct server_floor *floor, const char *path)
{
	floor->next_file = talloc_strdup(floor, path);
	if (floor->state == FREE)
		free_floor(floor);
}

static void stop_hearing(struct server_floor *floor)
{
	amrwb_receiver_finish(floor->receiver);
	ears_finish(&floor->group->server->ears, floor->talker, true);
}

static void grant(struct server_floor *floor)
{
	floor->state = GATEWAY_TALKS;
	clock_timer_start(&floor->timer, T1_MS);
	send_floor(floor, (struct floor_msg){ FLOOR_GRANTED, .fields = FLOOR_HAS(DURATION),
					      .duration_s = T2_S });
}

static void on_timer(void *data)
{
	struct server_floor *floor = data;

	if (floor->state == GRANTING) {
		sim_say("granted the floor to %s", floor->talker);
		grant(floor);
		return;
	}
	stop_hearing(floor);
	free_floor(floor);
}

static void take_request(struct server_floor *floor, const char *user, enum urgency urgency)
{
	if (floor->state == DISPATCHER_TALKS && urgency != URGENCY_EMERGENCY) {
		sim_say("denied the floor to %s", user);
		send_floor(floor, (struct floor_msg){ FLOOR_DENY, .fields = FLOOR_HAS(REJECT_CAUSE),
						      .cause = DENY_ANOTHER_HAS_PERMISSION });
	} else if (floor->state == GATEWAY_TALKS) {
		grant(floor);
	} else if (floor->state != GRANTING) {
		if (floor->state == DISPATCHER_TALKS)
			stop_dispatcher(floor);
		floor->state = GRANTING;
		memmove(floor->talker, user, strlen(user) + 1);
		clock_timer_start(&floor->timer, floor->group->server->grant_delay_ms);
	}
}

static void on_floor_datagram(void *user, const uint8_t *data, size_t length,
			      const struct osmo_sockaddr *from)
{
	struct server_floor *floor = user;
	struct floor_msg msg;

	if (!address_same_host(from, &floor->theirs.floor_address) ||
	    floor_msg_decode(&msg, &data, &length))
		return;
	if (msg.type == FLOOR_REQUEST) {
		take_request(floor, msg.user_id, floor_indicator_urgency(msg.indicator));
	} else if (msg.type == FLOOR_RELEASE && floor->state != DISPATCHER_TALKS) {
		stop_hearing(floor);
		free_floor(floor);
	}
}

static void on_speech_datagram(void *user, const uint8_t *data, size_t length,
			       const struct osmo_sockaddr *from)
{
	struct server_floor *floor = user;
	struct rtp_packet packet;

	if (floor->state != GATEWAY_TALKS || !address_same_host(from, &floor->theirs.speech) ||
	    rtp_decode(&packet, data, length))
		return;
	clock_timer_start(&floor->timer, T1_MS);
	amrwb_receiver_put(floor->receiver, &packet, true);
}

static void on_audio(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	(void)content;
	ears_frame(&((struct server_floor *)user)->group->server->ears, frame);
}

static void on_speech_packet(void *user, const uint8_t *packet, size_t length)
{
	struct server_floor *floor = user;

	udp_send(floor->sockets.speech, packet, length, &floor->theirs.speech);
}

void server_floor_described(struct server_floor *floor, const struct mcptt_sdp *theirs)
{
	const struct mcptt_sdp_format *chosen = theirs->formats;
	struct amrwb_format format = { chosen->payload_type, chosen->octet_aligned,
				       chosen->mode_set ? chosen->mode_set : AMRWB_ALL_MODES };

	floor->theirs = *theirs;
	amrwb_sender_configure(floor->sender, &format, 1);
	amrwb_receiver_configure(floor->receiver, format.octet_aligned);
}

void server_floor_describe(struct server_floor *floor, const struct mcptt_sdp *offer,
			   struct mcptt_sdp *ours)
{
	const struct call_sockets *sockets = &floor->sockets;

	if (offer) {
		mcptt_sdp_init_answer(ours, offer, &sockets->speech_address,
				      &sockets->floor_address);
		ours->floor.priority = offer->floor.priority;
		ours->floor.implicit_request = offer->floor.implicit_request;
		server_floor_described(floor, offer);
		return;
	}
	mcptt_sdp_init_offer(ours, &sockets->speech_address, &sockets->floor_address);
	ours->formats[ours->format_count++] =
		floor->theirs.format_count ? floor->theirs.formats[0]
					   : (struct mcptt_sdp_format){ .payload_type = 96 };
	ours->floor.priority = 99;
}

void server_floor_start(struct server_floor *floor)
{
	if (floor->theirs.floor.implicit_request)
		take_request(floor, floor->talker, URGENCY_NORMAL);
	else if (floor->state == FREE)
		free_floor(floor);
}

static int floor_destroy(struct server_floor *floor)
{
	osmo_timer_del(&floor->timer);
	stop_hearing(floor);
	if (floor->player || floor->next_file)
		script_fail(floor->group->server->script,
			    "the call ended before the file was played");
	return 0;
}

struct server_floor *server_floor_open(struct server_group *group, const char *caller)
{
	struct server_floor *floor = talloc_zero(group, struct server_floor);

	OSMO_ASSERT(floor);
	if (port_pool_open(&group->server->ports, &floor->sockets, floor, on_speech_datagram,
			   on_floor_datagram, floor)) {
		talloc_free(floor);
		return NULL;
	}
	floor->group = group;
	OSMO_STRLCPY_ARRAY(floor->talker, caller);
	floor->sender = amrwb_sender_new(floor, MODE_12_65, on_speech_packet, floor);
	floor->receiver = amrwb_receiver_new(floor, REORDER_MS, on_audio, floor);
	osmo_timer_setup(&floor->timer, on_timer, floor);
	talloc_set_destructor(floor, floor_destroy);
	return floor;
}
