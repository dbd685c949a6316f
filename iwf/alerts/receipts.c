#include "iwf/alerts/receipts.h"

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/record.h"

#define SECOND_RECEIPT_MS 2000

/* The deliveries that one receipt may be about. */
struct candidates {
	struct delivery **list;
	size_t count;
};

static struct candidates find_candidates(void *ctx, struct alerts *alerts,
					 const struct system_config *system,
					 const struct leg_alert *receipt)
{
	const char *user = alerts_key_of(ctx, receipt->user);
	const char *group =
		receipt->group && *receipt->group ? alerts_key_of(ctx, receipt->group) : NULL;
	/* It is addressed to the sender, which as a client may have cancelled under another name.
	 */
	bool to_client = system->user && mcptt_id_equal(system->user, receipt->user);
	struct candidates found = { 0 };
	struct delivery *delivery;
	struct alert *alert;

	alerts_for_each(alert, alerts) {
		alerts_for_each_delivery(delivery, alert) {
			if (delivery->route->system != system || !delivery->target->service ||
			    (!to_client && strcmp(delivery->user_key, user) != 0) ||
			    (group && strcmp(delivery->target_key, group) != 0) ||
			    (clock_now_ms() >= delivery->alert_echo_until_ms &&
			     clock_now_ms() >= delivery->cancel_echo_until_ms))
				continue;
			found.list =
				talloc_realloc(ctx, found.list, struct delivery *, found.count + 1);
			OSMO_ASSERT(found.list);
			found.list[found.count++] = delivery;
		}
	}
	return found;
}

/* Gives the cancel's own receipt a moment to follow one that may have been the alert's. */
static void await_another(struct delivery *delivery)
{
	uint32_t follow_up_ms = delivery->alert->alerts->config->priority_timers.follow_up_ms;

	delivery->receipt = RECEIPT_ADVERSE;
	clock_timer_start(&delivery->timer, OSMO_MIN(follow_up_ms, SECOND_RECEIPT_MS));
}

/*
 * Takes a receipt that says "it stands". An alert's own receipt does not deliver it, since it may
 * be an earlier alert's. Any other such receipt refuses a cancel.
 */
static void take_standing(struct candidates found)
{
	for (size_t i = 0; i < found.count; i++) {
		struct delivery *delivery = found.list[i];

		if (!delivery->receipts_owed || clock_now_ms() >= delivery->alert_echo_until_ms)
			continue;
		delivery->receipts_owed--;
		if (!delivery->alert->shared.cancelled)
			delivery->received = delivery->may_stand = true;
		else if (delivery->receipt == RECEIPT_AWAITED)
			await_another(delivery);
		return;
	}
	for (size_t i = 0; i < found.count; i++) {
		struct delivery *delivery = found.list[i];

		if (delivery->receipt == RECEIPT_AWAITED || delivery->receipt == RECEIPT_ADVERSE ||
		    (delivery->receipt == RECEIPT_MISSED &&
		     !alerts_delivery_standing_twin(delivery)))
			alerts_delivery_conclude(delivery, DELIVERY_CANCEL_REFUSED,
						 "the receipt says that the alert stands");
	}
}

/* Takes a receipt that says "it is cancelled". */
static void take_cancelled(struct candidates found)
{
	size_t cancels = 0;

	for (size_t i = 0; i < found.count; i++)
		cancels += clock_now_ms() < found.list[i]->cancel_echo_until_ms;
	for (size_t i = 0; i < found.count; i++) {
		struct delivery *delivery = found.list[i];
		bool accepted = delivery->receipt == RECEIPT_AWAITED ||
				delivery->receipt == RECEIPT_ADVERSE;
		/* A cancel that is being said again may be getting its first try's receipt. */
		bool is_sure = cancels == 1 && !delivery->confirms && delivery->alerts_sent <= 1;

		if (clock_now_ms() >= delivery->cancel_echo_until_ms)
			continue;
		if (delivery->state == DELIVERY_CANCELLED)
			delivery->receipt = RECEIPT_NONE;
		else if (accepted || is_sure)
			alerts_delivery_conclude(delivery, DELIVERY_CANCELLED, "the receipt came");
		else if (delivery->state == DELIVERY_CANCELLING)
			delivery->receipt = RECEIPT_EARLY;
	}
}

void alerts_take_receipt(struct alerts *alerts, const struct system_config *system,
			 const struct leg_alert *receipt)
{
	void *scratch = talloc_new(NULL);
	struct candidates found = find_candidates(scratch, alerts, system, receipt);

	if (receipt->stands)
		take_standing(found);
	else
		take_cancelled(found);
	talloc_free(scratch);
}
