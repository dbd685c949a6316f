/* A talkgroup's row in the store: the states that outlive a call, and the raises and cancels that
 * the MCPTT side is still owed or has refused. */
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/request.h"
#include "iwf/text/json_get.h"

#define CAUSE "restored from the store"

static void add_radio(void *radios, const struct priority_saved *saved)
{
	json_array_append_new(radios,
			      json_pack("{ss sb sb sb}", "radio", saved->radio, "mes", saved->mes,
					"raised_emergency", saved->raised_emergency, "raised_peril",
					saved->raised_peril));
}

static void add_request(void *rows, const struct request *request, bool refused)
{
	char reason[sizeof(request->reason)];

	log_clean_text(reason, sizeof(reason), request->reason);
	json_array_append_new(rows, json_pack("{ss ss sb sb sI ss*}", "radio", request->radio,
					      "request", bridge_request_name(request->ask),
					      "by_operator", request->purpose == FOR_OPERATOR,
					      "repair", request->purpose == FOR_REPAIR, "asked_ms",
					      (json_int_t)(clock_wall_ms() -
							   (clock_now_ms() - request->asked_ms)),
					      "refused", refused ? reason : NULL));
}

/* A request that was owed may have been on the wire, so the peer may hold what the view lacks. */
static void restore_request(struct conversation *conversation, const json_t *row)
{
	const char *radio = json_string_value(json_object_get(row, "radio"));
	const char *refusal = json_string_value(json_object_get(row, "refused"));
	enum purpose purpose = json_is_true(json_object_get(row, "by_operator")) ? FOR_OPERATOR
			       : json_is_true(json_object_get(row, "repair"))	 ? FOR_REPAIR
										 : FOR_CODE;
	enum priority_ask ask = ASK_EMERGENCY;
	struct request *request;

	while (ask <= ASK_CANCEL_PERIL && !json_get_is(row, "request", bridge_request_name(ask)))
		ask++;
	if (ask > ASK_CANCEL_PERIL || !radio || strlen(radio) >= RADIO_ID_SIZE)
		return;
	request = bridge_request_new(conversation, purpose, radio, ask);
	request->asked_ms -= OSMO_MAX(clock_wall_ms() - json_get_number(row, "asked_ms"), 0);
	request->warned = true;
	if (refusal) {
		bridge_request_refuse(conversation, request, refusal);
		return;
	}
	if (priority_ask_raises(ask) ||
	    !priority_group_is_in(conversation->priority, priority_ask_state(ask)))
		priority_roster_note_unconfirmed(priority_group_roster(conversation->priority),
						 radio, priority_ask_state(ask));
	if (bridge_request_is_too_old(conversation, request))
		bridge_request_refuse(conversation, request,
				      "it grew too old while the gateway was stopped");
	else
		bridge_request_enqueue(conversation, request);
}

static void save(void *data)
{
	struct conversation *conversation = data;
	const struct priority_roster *roster = priority_group_roster(conversation->priority);
	bool emergency = roster->view.meg == MEG_IN_PROGRESS,
	     peril = roster->view.mig == MIG_IN_PROGRESS;
	json_t *radios = json_array(), *requests = json_array();

	osmo_timer_del(&conversation->save_timer);
	priority_roster_save(roster, add_radio, radios);
	bridge_request_visit_all(conversation, add_request, requests);
	store_put(conversation->bridge->store, STORE_PRIORITY, conversation->config->group_key,
		  emergency || peril || json_array_size(radios) || json_array_size(requests)
			  ? json_pack("{sb sb sO sO}", "emergency", emergency, "imminent_peril",
				      peril, "radios", radios, "requests", requests)
			  : NULL);
	json_decref(radios);
	json_decref(requests);
}

void bridge_persist_restore(struct conversation *conversation)
{
	json_t *row = json_object_get(store_rows(conversation->bridge->store, STORE_PRIORITY),
				      conversation->config->group_key);
	struct priority_roster *roster = priority_group_roster(conversation->priority);
	json_t *radio, *request;
	size_t i;

	osmo_timer_setup(&conversation->save_timer, save, conversation);
	if (json_is_true(json_object_get(row, "emergency")))
		priority_roster_apply(roster, NULL, PRIORITY_NO_EVENT, PRIORITY_EMERGENCY_ANNOUNCED,
				      CAUSE);
	if (json_is_true(json_object_get(row, "imminent_peril")))
		priority_roster_apply(roster, NULL, PRIORITY_NO_EVENT, PRIORITY_PERIL_ANNOUNCED,
				      CAUSE);
	json_array_foreach(json_object_get(row, "radios"), i, radio) {
		struct priority_saved saved = {
			json_string_value(json_object_get(radio, "radio")),
			json_is_true(json_object_get(radio, "mes")),
			json_is_true(json_object_get(radio, "raised_emergency")),
			json_is_true(json_object_get(radio, "raised_peril"))
		};

		if (saved.radio && strlen(saved.radio) < RADIO_ID_SIZE)
			priority_roster_restore(roster, &saved, CAUSE);
	}
	json_array_foreach(json_object_get(row, "requests"), i, request)
		restore_request(conversation, request);
}

void bridge_persist_close(struct conversation *conversation)
{
	if (osmo_timer_pending(&conversation->save_timer))
		save(conversation);
}
