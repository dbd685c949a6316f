#include "iwf/mcptt/bearer.h"

#include <errno.h>
#include <fcntl.h>
#include <osmocom/core/utils.h>
#include <sys/resource.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/mcptt/media_check.h"

/* Drops what comes between calls. During a call, its stream has the socket. */
static void on_speech(void *user, const uint8_t *data, size_t length,
		      const struct osmo_sockaddr *from)
{
	(void)user, (void)data, (void)length, (void)from;
}

static void on_floor(void *user, const uint8_t *data, size_t length,
		     const struct osmo_sockaddr *from)
{
	struct bearer *bearer = user;

	if (bearer->control && address_same_host(from, &bearer->negotiation.theirs.floor_address))
		bearer->control(bearer->control_user, data, length);
	if (bearer->call.floor)
		bearer->call.floor(bearer->call.user, data, length, from);
}

/*
 * Says whether only the spare descriptors are left. A new descriptor gets the lowest free number,
 * which shows how many are in use.
 */
static bool is_short_of_descriptors(uv_loop_t *loop)
{
	int next = fcntl(uv_backend_fd(loop), F_DUPFD_CLOEXEC, 0);
	struct rlimit limit;

	if (next < 0)
		return true;
	close(next);
	return !getrlimit(RLIMIT_NOFILE, &limit) &&
	       (rlim_t)next + BEARER_SPARE_DESCRIPTORS >= limit.rlim_cur;
}

static int open_in(struct bearer *bearer, struct port_pool *ports)
{
	return port_pool_open(ports, &bearer->sockets, bearer, on_speech, on_floor, bearer);
}

static int open_unless_short(struct bearer *bearer, struct port_pool *ports)
{
	return is_short_of_descriptors(ports->loop) ? -EMFILE : open_in(bearer, ports);
}

static bool is_shortage(int rc)
{
	return rc == -EADDRINUSE || rc == -EMFILE || rc == -ENFILE;
}

static int open_in_reserve(struct bearer *bearer, const struct port_pool *ports)
{
	struct port_pool reserve = *ports;
	int rc;

	reserve.range = BEARER_RESERVE_PORTS;
	reserve.next_block = 0;
	rc = open_in(bearer, &reserve);
	if (!rc)
		log_event(
			LEVEL_WARNING, "gateway.overbooked", LOG_TEXT("limit", "[media] ports"),
			LOG_TEXT("effect", "a radio's emergency call uses ports outside the range"),
			LOG_TEXT("address", address_format(&bearer->sockets.speech_address).text));
	return rc;
}

/* Opens the sockets, and for an urgent call frees some if they have run out (bridging rule 7). */
static int open_sockets(struct bearer *bearer, const struct mcptt_system *system,
			struct capacity_claim claim)
{
	struct port_pool *ports = system->ports;
	int rc = open_unless_short(bearer, ports);

	/* The speech socket of a call that has just ended may still be with its worker. */
	if (is_shortage(rc) && workers_free_closed(system->workers))
		rc = open_unless_short(bearer, ports);
	if (claim.urgency == URGENCY_NORMAL || !is_shortage(rc))
		return rc;
	/* Even if no call can be ended, an urgent call may use the spare descriptors. */
	capacity_free_sockets(system->capacity, claim);
	workers_free_closed(system->workers);
	rc = open_in(bearer, ports);
	if (rc == -EADDRINUSE && capacity_claim_is_absolute(claim))
		rc = open_in_reserve(bearer, ports);
	return rc;
}

int bearer_open(struct bearer **out, void *ctx, const struct mcptt_system *system,
		struct capacity_claim claim)
{
	struct bearer *bearer = talloc_zero(ctx, struct bearer);
	int rc;

	OSMO_ASSERT(bearer);
	rc = open_sockets(bearer, system, claim);
	if (rc) {
		talloc_free(bearer);
		return rc;
	}
	bearer->system = system;
	bearer->negotiation = (struct negotiation){
		.system = system->settings,
		.speech_address = bearer->sockets.speech_address,
		.floor_address = bearer->sockets.floor_address,
		.highest_priority = system->config->floor_priority[URGENCY_EMERGENCY],
	};
	*out = bearer;
	return 0;
}

static void tell_call(const struct bearer *bearer)
{
	if (bearer->call.agreed)
		bearer->call.agreed(bearer->call.user);
}

int bearer_describe(struct bearer *bearer, const struct sip_message *offer, struct mcptt_sdp *ours,
		    const char **why)
{
	struct negotiation *negotiation = &bearer->negotiation;
	struct mcptt_sdp_floor before = negotiation->floor;
	int rc;

	if (!offer) {
		negotiation_offer(negotiation, ours);
		return 0;
	}
	rc = media_check_sdp(offer, bearer->system, offer->content.sdp, why);
	if (rc)
		return rc;
	negotiation_answer(negotiation, offer->content.sdp, ours);
	/* An UPDATE before the 200 does not take back what the answer in the 183 granted. */
	negotiation->floor.implicit_request = before.implicit_request;
	negotiation->floor.granted = before.granted;
	tell_call(bearer);
	return 0;
}

int bearer_described(struct bearer *bearer, const struct sip_message *answer, const char **why)
{
	int rc = media_check_sdp(answer, bearer->system, answer->content.sdp, why);

	if (rc)
		return rc;
	negotiation_take_answer(&bearer->negotiation, answer->content.sdp);
	tell_call(bearer);
	return 0;
}

struct stream_settings bearer_stream_settings(const struct bearer *bearer)
{
	const struct negotiation *negotiation = &bearer->negotiation;
	const struct mcptt_sdp *theirs = &negotiation->theirs;

	if (!negotiation->agreed)
		return (struct stream_settings){ 0 };
	return (struct stream_settings){
		.peer = theirs->speech,
		.sends = theirs->receives && !address_is_wildcard(&theirs->speech),
		.format = negotiation->format,
		.receive_payload_type = negotiation->receive_payload_type,
		.frames_per_packet = negotiation->frames_per_packet,
		.most_relayed = theirs->maxptime_ms / AUDIO_FRAME_MS,
	};
}
