/*
 * A hosted call's speech. A member's frames go as they are to whoever takes their mode. For the
 * rest, and for the radios' speech, each frame is encoded once for each mode in use.
 */
#include "iwf/hosting/speech.h"

#include <errno.h>

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/mcptt/system.h"

/* How long a missing packet is waited for, where no link gives a jitter-buffer. */
#define REORDER_WAIT_MS 40

/*
 * Whether a participant is to hear the talker. After INVITEs have crossed, the talker's own device
 * may be in the call a second time, and is not sent its own speech.
 */
static bool listens(const struct participant *participant)
{
	const struct participant *talking = participant->call->talking;

	return participant->seat && (!talking || participant->device != talking->device);
}

static void on_encoded(void *user, const struct amrwb_frame *frame)
{
	struct group_call *call = user;
	struct participant *participant;

	for_each_participant(participant, call) {
		if (participant->awaited_modes != 1U << frame->type)
			continue;
		participant->awaited_modes = 0;
		amrwb_sender_put_encoded(participant->sender, frame);
	}
}

static void finish_encoding(struct group_call *call)
{
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++)
		amrwb_encoder_finish(call->encoders[mode]);
}

static void encode_for_members(struct group_call *call, const struct audio_frame *frame)
{
	struct participant *participant;
	unsigned int modes = 0;

	finish_encoding(call);
	for_each_participant(participant, call) {
		if (!listens(participant) || (call->talking && !participant->transcoded))
			continue;
		participant->awaited_modes = 1U << amrwb_sender_next_mode(participant->sender);
		modes |= participant->awaited_modes;
	}
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		if (!(modes >> mode & 1))
			continue;
		if (!call->encoders[mode])
			call->encoders[mode] = amrwb_encoder_new(call);
		amrwb_encode_later(call->encoders[mode],
				   mcptt_systems_workers(call->group->hosting->systems), frame,
				   mode, on_encoded, call);
	}
}

void hosting_speech_from_radios(struct group_call *call, const struct audio_frame *frame)
{
	if (floor_server_media(call->group->radios.seat))
		encode_for_members(call, frame);
}

static void on_decoded(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	struct group_call *call = user;
	struct radios *radios = &call->group->radios;
	const struct leg_events *events = hosting_group_radio_events(call->group);

	if (events && radios->state == RADIOS_IN) {
		radios->hearing = true;
		events->audio(radios->leg.user, frame, content);
	}
	encode_for_members(call, frame);
}

static void pass_on(struct participant *talker, const struct rtp_packet *packet,
		    const struct amrwb_payload *payload)
{
	struct group_call *call = talker->call;
	struct participant *participant;

	for_each_participant(participant, call) {
		if (listens(participant) && !participant->transcoded)
			participant->transcoded =
				!amrwb_sender_relay(participant->sender, packet, payload);
	}
	amrwb_receiver_configure(call->receiver, talker->bearer->negotiation.format.octet_aligned);
	amrwb_receiver_put(call->receiver, packet, true);
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct participant *participant = user;
	const struct negotiation *negotiation = &participant->bearer->negotiation;
	struct amrwb_payload payload;
	struct rtp_packet packet;
	int rc = rtp_decode(&packet, data, length);

	if (!participant->seat || rc == -ENOMSG || (!rc && !packet.length))
		return;
	if (!address_same_host(from, &negotiation->theirs.speech)) {
		hosting_log_dropped(participant->call->group, from,
				    "not from the participant's speech address");
	} else if (rc || (packet.payload_type != negotiation->receive_payload_type &&
			  packet.payload_type != negotiation->format.payload_type)) {
		hosting_log_dropped(participant->call->group, from,
				    "not RTP with the payload type that was agreed");
	} else if (amrwb_payload_decode(&payload, packet.payload, packet.length,
					negotiation->format.octet_aligned)) {
		hosting_log_dropped(
			participant->call->group, from,
			"a malformed AMR-WB payload; check that both ends use one packing");
	} else {
		amrwb_sender_follow(participant->sender, payload.mode_request);
		if (floor_server_media(participant->seat))
			pass_on(participant, &packet, &payload);
	}
}

static void on_packet(void *user, const uint8_t *packet, size_t length)
{
	const struct bearer *bearer = ((struct participant *)user)->bearer;
	const struct mcptt_sdp *theirs = &bearer->negotiation.theirs;

	if (theirs->receives && !address_is_wildcard(&theirs->speech))
		udp_send(bearer->sockets.speech, packet, length, &theirs->speech);
}

static void on_agreed(void *user)
{
	struct participant *participant = user;
	const struct negotiation *negotiation = &participant->bearer->negotiation;

	amrwb_sender_configure(participant->sender, &negotiation->format,
			       negotiation->frames_per_packet);
	amrwb_sender_limit_relayed(participant->sender,
				   negotiation->theirs.maxptime_ms / AUDIO_FRAME_MS);
}

void hosting_speech_attach(struct participant *participant, udp_receive_fn *on_floor)
{
	participant->sender = amrwb_sender_new(participant, participant->member->system->amrwb_mode,
					       on_packet, participant);
	participant->bearer->call =
		(struct bearer_call){ on_datagram, on_floor, on_agreed, participant };
}

void hosting_speech_end_over(struct group_call *call)
{
	const struct leg_events *events = hosting_group_radio_events(call->group);
	struct radios *radios = &call->group->radios;
	struct participant *participant;

	amrwb_receiver_finish(call->receiver);
	finish_encoding(call);
	for_each_participant(participant, call) {
		participant->transcoded = false;
		if (participant->seat)
			amrwb_sender_finish(participant->sender, true);
	}
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++)
		TALLOC_FREE(call->encoders[mode]);
	if (radios->hearing && events)
		events->talk_ended(radios->leg.user);
	radios->hearing = false;
}

void hosting_speech_open(struct group_call *call)
{
	const struct talkgroup_config *talkgroup = call->group->radios.talkgroup;

	call->receiver = amrwb_receiver_new(
		call, talkgroup ? talkgroup->link->link.jitter_buffer_ms : REORDER_WAIT_MS,
		on_decoded, call);
}
