#include "iwf/hosting/speech.h"

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/mcptt/system.h"
#include "media/rtp/rtp.h"

/* How long a missing packet is waited for, where no link gives a jitter-buffer. */
#define REORDER_WAIT_MS 40

/*
 * Whether a participant is to hear the talker. After INVITEs have crossed, the talker's own device
 * may be in the call a second time, and is not sent its own speech.
 */
static bool listens(const struct participant *participant)
{
	const struct participant *talking = participant->call->talking;

	return participant->in_speech &&
	       (!talking || participant == talking || participant->device != talking->device);
}

void hosting_speech_update(struct participant *participant)
{
	struct stream_settings settings;

	if (!participant->stream)
		return;
	settings = bearer_stream_settings(participant->bearer);
	settings.ssrc = participant->ssrc;
	settings.sends &= listens(participant);
	if (participant == participant->call->talking)
		settings.gate = STREAM_OPEN;
	else
		settings.gate = participant->in_speech ? STREAM_SHUT : STREAM_NOT_UP;
	stream_configure(participant->stream, &settings);
}

static void on_agreed(void *participant)
{
	hosting_speech_update(participant);
}

static void on_catch_up(void *user)
{
	udp_receive_now(((struct participant *)user)->bearer->sockets.floor);
}

/* Tells floor control of a talker's first packet, or of one from somebody without the floor. */
static void on_speech(void *user)
{
	struct participant *participant = user;

	if (participant->seat)
		floor_server_media(participant->seat);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, enum stream_fault fault,
		       unsigned int more)
{
	static const char *const reasons[] = {
		[STREAM_FAULT_STRANGER] = "not from the participant's speech address",
		[STREAM_FAULT_NOT_RTP] = "not RTP with the payload type that was agreed",
		[STREAM_FAULT_PAYLOAD_TYPE] = "not RTP with the payload type that was agreed",
		[STREAM_FAULT_PAYLOAD] =
			"a malformed AMR-WB payload; check that both ends use one packing",
	};
	const struct group *group = ((struct participant *)user)->call->group;

	hosting_log_dropped(group, from, reasons[fault]);
	log_limit_add(group->hosting->dropped, more);
}

void hosting_speech_attach(struct participant *participant, udp_receive_fn *on_floor)
{
	static const struct stream_events events = { .catch_up = on_catch_up,
						     .began = on_speech,
						     .refused = on_speech,
						     .dropped = on_dropped };
	struct bearer *bearer = participant->bearer;

	participant->ssrc = rtp_random_ssrc();
	participant->stream =
		stream_new(participant->call->hub, bearer->sockets.speech,
			   participant->member->system->amrwb_mode, &events, participant);
	bearer->call = (struct bearer_call){ on_floor, on_agreed, participant };
}

void hosting_speech_change_talker(struct group_call *call, struct participant *next)
{
	const struct leg_events *events = hosting_group_radio_events(call->group);
	struct radios *radios = &call->group->radios;
	struct participant *last = call->talking, *participant;

	/* The last talker is shut out first, so that no late packet begins another over. */
	call->talking = NULL;
	if (last)
		hosting_speech_update(last);
	hub_end_receiving(call->hub);
	hub_end_sending(call->hub, true);
	if (last && events && radios->state == RADIOS_IN)
		events->talk_ended(radios->leg.user);
	call->talking = next;
	for_each_participant(participant, call)
		hosting_speech_update(participant);
}

int64_t hosting_speech_last_ms(const struct group_call *call)
{
	return call->talking ? hub_last_received_ms(call->hub) : hub_last_sent_ms(call->hub);
}

static void on_radios_began(void *user)
{
	const struct radios *radios = &((struct group_call *)user)->group->radios;

	if (radios->floor == RADIOS_FLOOR_HELD)
		floor_server_media(radios->seat);
}

void hosting_speech_open(struct group_call *call)
{
	const struct radios *radios = &call->group->radios;

	call->hub = hub_new(mcptt_systems_workers(call->group->hosting->systems),
			    radios->leg.talkpath, HUB_HOSTED,
			    radios->talkgroup ? radios->talkgroup->link->link.jitter_buffer_ms
					      : REORDER_WAIT_MS,
			    on_radios_began, call);
}
