/*
 * Cancels a group's emergency or imminent peril by MESSAGE, when no call is up (TS 24.379
 * 12.1.1.5).
 */
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/leg/sip_answer.h"
#include "iwf/leg/sip_leg.h"

/* How long a receipt that names no group is taken to be for this cancel. */
#define RECEIPT_WAIT_MS 30000

/* One MESSAGE. It belongs to its leg, and lasts until its answer even if nobody waits for that. */
struct sip_cancel {
	struct sip_leg *leg;
	struct sip_query *query;
	char radio[RADIO_ID_SIZE];
	struct indicators sent;
	bool before_sign_in; /* it left before the sign-in, so a refusal is not final */
};

static int cancel_destroy(struct sip_cancel *cancel)
{
	talloc_free(cancel->query);
	return 0;
}

static void on_response(void *user, const struct sip_message *response)
{
	struct sip_cancel *cancel = user;
	struct sip_leg *leg = cancel->leg;
	struct leg_answer answer = sip_answer_read(leg->system, response);
	bool accepted = sip_is_success(response->status);

	cancel->query = NULL;
	answer.unanswered |= cancel->before_sign_in && !accepted;
	if (leg->cancel == cancel) {
		leg->cancel = NULL;
		leg->leg.events->answered(leg->leg.user, &answer);
	} else if ((accepted || response->local) && leg->leg.events) {
		/* With no answer at all, the peer may have acted on it just the same. */
		leg->leg.events->accepted_late(leg->leg.user, cancel->radio, &cancel->sent);
	}
	talloc_free(cancel);
}

void sip_cancel_send(struct sip_leg *leg, const char *radio, const struct mcptt_info *info)
{
	struct sip_cancel *cancel = talloc_zero(leg, struct sip_cancel);

	OSMO_ASSERT(cancel);
	cancel->leg = leg;
	cancel->sent = info->indicators;
	cancel->before_sign_in = mcptt_system_awaits_sign_in(leg->system);
	OSMO_STRLCPY_ARRAY(cancel->radio, radio);
	cancel->query = sip_peer_message(leg->system->peer, &(struct sip_content){ .info = info },
					 on_response, cancel);
	talloc_set_destructor(cancel, cancel_destroy);
	leg->cancel = cancel;
	OSMO_STRLCPY_ARRAY(leg->receipt_radio, radio);
	leg->receipt_due_ms = clock_now_ms() + RECEIPT_WAIT_MS;
}

void sip_cancel_abandon(struct sip_leg *leg)
{
	/* A repeat could end a state that somebody has raised since. */
	if (leg->cancel)
		sip_query_stop_repeating(leg->cancel->query);
	leg->cancel = NULL;
}
