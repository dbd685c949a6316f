#include "iwf/leg/bearer.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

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

int bearer_open(struct bearer **out, void *ctx, const struct config *config,
		const struct system_config *system, struct port_pool *ports)
{
	struct bearer *bearer = talloc_zero(ctx, struct bearer);
	int rc;

	OSMO_ASSERT(bearer);
	rc = port_pool_open(ports, &bearer->sockets, bearer, on_speech, on_floor, bearer);
	if (rc) {
		talloc_free(bearer);
		return rc;
	}
	bearer->negotiation = (struct negotiation){
		.system = system,
		.speech_address = bearer->sockets.speech_address,
		.floor_address = bearer->sockets.floor_address,
		.highest_priority = config->floor_priority[URGENCY_EMERGENCY],
	};
	*out = bearer;
	return 0;
}

static bool tell_call(const struct bearer *bearer)
{
	if (bearer->call.agreed)
		bearer->call.agreed(bearer->call.user);
	return true;
}

bool bearer_describe(struct bearer *bearer, const struct mcptt_sdp *offer, struct mcptt_sdp *ours)
{
	struct negotiation *negotiation = &bearer->negotiation;
	struct mcptt_sdp_floor before = negotiation->floor;

	if (!offer) {
		negotiation_offer(negotiation, ours);
		return true;
	}
	if (!negotiation_answer(negotiation, offer, ours))
		return false;
	/* An UPDATE before the 200 does not take back what the answer in the 183 granted. */
	negotiation->floor.implicit_request = before.implicit_request;
	negotiation->floor.granted = before.granted;
	return tell_call(bearer);
}

bool bearer_described(struct bearer *bearer, const struct mcptt_sdp *answer)
{
	return negotiation_take_answer(&bearer->negotiation, answer) && tell_call(bearer);
}
