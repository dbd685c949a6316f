#include "iwf/leg/bearer.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/leg/media_check.h"

static void on_speech(void *user, const uint8_t *data, size_t length,
		      const struct osmo_sockaddr *from)
{
	const struct bearer_call *call = &((struct bearer *)user)->call;

	if (call->speech)
		call->speech(call->user, data, length, from);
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

int bearer_open(struct bearer **out, void *ctx, const struct mcptt_system *system)
{
	struct bearer *bearer = talloc_zero(ctx, struct bearer);
	int rc;

	OSMO_ASSERT(bearer);
	rc = port_pool_open(system->ports, &bearer->sockets, bearer, on_speech, on_floor, bearer);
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

const char *bearer_describe(struct bearer *bearer, const struct sip_message *offer,
			    struct mcptt_sdp *ours)
{
	struct negotiation *negotiation = &bearer->negotiation;
	struct mcptt_sdp_floor before = negotiation->floor;
	const char *why;

	if (!offer) {
		negotiation_offer(negotiation, ours);
		return NULL;
	}
	why = media_check(offer, bearer->system, offer->content.sdp);
	if (why)
		return why;
	negotiation_answer(negotiation, offer->content.sdp, ours);
	/* An UPDATE before the 200 does not take back what the answer in the 183 granted. */
	negotiation->floor.implicit_request = before.implicit_request;
	negotiation->floor.granted = before.granted;
	tell_call(bearer);
	return NULL;
}

const char *bearer_described(struct bearer *bearer, const struct sip_message *answer)
{
	const char *why = media_check(answer, bearer->system, answer->content.sdp);

	if (why)
		return why;
	negotiation_take_answer(&bearer->negotiation, answer->content.sdp);
	tell_call(bearer);
	return NULL;
}
