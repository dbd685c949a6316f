#include "iwf/hosting/floor.h"

#include <errno.h>

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/radio_leg.h"
#include "iwf/hosting/speech.h"
#include "media/floor/floor_msg.h"

/*
 * A talker's Floor Release is held back this long, since it uses another port than the speech and
 * can overtake the last of it.
 */
#define RELEASE_DELAY_MS 40

/* Returns the participant in a seat, or NULL for the radios' seat, whose user is the group. */
static struct participant *participant_at(void *seat_user)
{
	return talloc_get_type(seat_user, struct participant);
}

static void on_send(void *seat_user, struct floor_msg *msg)
{
	struct participant *participant = participant_at(seat_user);
	uint8_t packet[FLOOR_MSG_MAX_SIZE];
	const struct osmo_sockaddr *to;

	if (!participant) {
		hosting_radios_take_floor_msg(seat_user, msg);
		return;
	}
	to = &participant->bearer->negotiation.theirs.floor_address;
	msg->ssrc = participant->ssrc;
	if (address_is_set(to))
		udp_send(participant->bearer->sockets.floor, packet, floor_msg_encode(packet, msg),
			 to);
}

/*
 * Ranks a request for the floor. Whoever raised the group's state stands highest. Next come
 * dispatchers and those who reach preempt-priority, and then everyone else.
 */
static struct floor_rank on_rank(void *seat_user, const char *talker, uint8_t asked)
{
	const struct participant *participant = participant_at(seat_user);
	const struct group *group = participant ? participant->call->group : seat_user;
	const int *levels = group->hosting->config->floor_priority;
	const struct member_config *member =
		participant ? groups_find_member(group->config, talker) : NULL;
	bool originates = participant ? participant == group->call->originator
				      : group->call->origin == ORIGIN_RADIOS;
	int own = member ? member->priority : levels[URGENCY_NORMAL],
	    allowed = OSMO_MAX(own, levels[group->level]);
	struct floor_rank rank = { .priority = asked ? OSMO_MIN(asked, allowed) : allowed };

	if (hosting_group_was_raised_by(group, talker))
		return (struct floor_rank){ .standing = 2, .priority = allowed };
	/* TS 24.380 6.3.5.4.4: a participant's priority is capped by the mc_priority of its SDP. */
	if (participant && participant->bearer->negotiation.floor.priority)
		rank.priority =
			OSMO_MIN(rank.priority, participant->bearer->negotiation.floor.priority);
	rank.standing = member && (member->type == MEMBER_DISPATCHER ||
				   OSMO_MIN(own, rank.priority) >= group->config->preempt_priority);
	rank.receive_only = (member && member->type == MEMBER_RECEIVE_ONLY) ||
			    (group->call->broadcast && !originates);
	return rank;
}

static void on_talker(void *user, void *seat_user, const char *talker)
{
	struct group_call *call = user;

	hosting_speech_change_talker(call, seat_user ? participant_at(seat_user) : NULL);
	OSMO_STRLCPY_ARRAY(call->talker, talker);
	if (talker) {
		hosting_log(call->group, LEVEL_INFO, "group.talker", LOG_TEXT("user", talker));
		call->over_began = true;
		hosting_call_bring_back(call);
	}
	hosting_call_review(call);
}

/* Ends a call in which nobody speaks, unless a chat group has members in it (TS 24.379 6.3.8.1). */
static void on_inactive(void *user)
{
	struct group_call *call = user;

	if (!call->group->config->chat || !call->participant_count)
		hosting_call_close(call, "nobody spoke for inactivity-time");
}

static int64_t on_last_speech_asked(void *call)
{
	return hosting_speech_last_ms(call);
}

void hosting_floor_open(struct group_call *call)
{
	static const struct floor_server_events events = { on_send, on_rank, on_talker, on_inactive,
							   on_last_speech_asked };

	call->floor = floor_server_new(call, &call->group->config->floor_timers, &events, call);
	hosting_floor_mark(call);
}

void hosting_floor_mark(struct group_call *call)
{
	uint16_t indicator = floor_urgency_bit(call->group->level);

	floor_server_mark(call->floor,
			  call->broadcast ? (indicator & ~FLOOR_BIT_NORMAL) | FLOOR_BIT_BROADCAST
					  : indicator);
}

void hosting_floor_seat(struct participant *participant)
{
	struct floor_seat_setup setup = { .identity = participant->user,
					  .queueing =
						  participant->bearer->negotiation.floor.queueing,
					  .requests = participant->wants_floor,
					  .first = participant == participant->call->originator,
					  .user = participant };

	participant->wants_floor = false;
	participant->in_speech = true;
	hosting_speech_update(participant);
	participant->seat = floor_server_join(participant->call->floor, &setup);
}

/* The radios' seat has no limit on talking time (T2), since their link has its own talk-limit. */
void hosting_floor_seat_radios(struct group_call *call)
{
	struct floor_seat_setup setup = { .identity = call->group->hosting->config->identity,
					  .queueing = true,
					  .untimed = true,
					  .first = call->origin == ORIGIN_RADIOS,
					  .user = call->group };

	call->group->radios.seat = floor_server_join(call->floor, &setup);
}

void hosting_floor_release_now(void *participant)
{
	struct participant *talker = participant;

	osmo_timer_del(&talker->release_timer);
	floor_server_receive(talker->seat,
			     &(struct floor_msg){ .type = FLOOR_RELEASE,
						  .ack_wanted = talker->release_wants_ack });
}

/*
 * Whether a participant may ask for the floor in this talker's name. The talker must share its row
 * in the members file, or be on the same system and behind its gateway.
 */
static bool may_speak_for(const struct participant *participant, const char *talker)
{
	const struct member_config *member =
		groups_find_member(participant->call->group->config, talker);
	const struct member_config *own = participant->device->user->member;

	return member && (member == participant->member ||
			  (member->system == own->system &&
			   (own->type == MEMBER_GATEWAY || own != participant->member)));
}

static void take(struct participant *participant, struct floor_msg *msg)
{
	if (osmo_timer_pending(&participant->release_timer))
		hosting_floor_release_now(participant);
	if (*msg->user_id && !may_speak_for(participant, msg->user_id))
		*msg->user_id = '\0';
	if (msg->type == FLOOR_RELEASE && participant == participant->call->talking) {
		participant->release_wants_ack = msg->ack_wanted;
		clock_timer_start(&participant->release_timer, RELEASE_DELAY_MS);
	} else {
		floor_server_receive(participant->seat, msg);
	}
}

void hosting_floor_take_datagram(void *participant, const uint8_t *data, size_t length,
				 const struct osmo_sockaddr *from)
{
	struct participant *source = participant;
	struct floor_msg msg;
	int rc;

	if (!source->seat)
		return;
	if (!address_same_host(from, &source->bearer->negotiation.theirs.floor_address)) {
		hosting_log_dropped(source->call->group, from,
				    "not from the participant's floor control address");
		return;
	}
	do {
		rc = floor_msg_decode(&msg, &data, &length);
		if (!rc)
			take(source, &msg);
	} while (length && rc != -EBADMSG);
	if (rc == -EBADMSG)
		hosting_log_dropped(source->call->group, from, "a malformed floor control message");
}
