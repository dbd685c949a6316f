/* An operator's commands, each waiting for the disk or for the MCPTT side. */
#include <stdio.h>

#include "iwf/alerts/internal.h"
#include "iwf/config/radios.h"
#include "sip/mcptt/id.h"

#define MAX_CANCELLED 16

struct command {
	struct llist_head in_list;
	struct alerts *alerts;
	alerts_done_fn *done;
	void *user;
	/* Of a cancel. */
	const char *ids[MAX_CANCELLED];
	unsigned int count;
	bool stored;
	struct osmo_timer_list timeout;
};

static void finish(struct command *command, bool done, const char *message)
{
	command->done(command->user, done, message);
	llist_del(&command->in_list);
	osmo_timer_del(&command->timeout);
	talloc_free(command);
}

static void on_timeout(void *data)
{
	finish(data, false,
	       "the alert is cancelled here, but the MCPTT side has not answered; it is still being told");
}

static struct command *command_new(struct alerts *alerts, alerts_done_fn *done, void *user)
{
	struct command *command = talloc_zero(alerts, struct command);

	OSMO_ASSERT(command);
	command->alerts = alerts;
	command->done = done;
	command->user = user;
	osmo_timer_setup(&command->timeout, on_timeout, command);
	llist_add_tail(&command->in_list, &alerts->commands);
	return command;
}

static void on_raise_stored(void *user, const char *trouble)
{
	finish(user, !trouble,
	       trouble ? talloc_asprintf(
				 user,
				 "the alert is raised and is being sent, but it is not stored: %s",
				 trouble)
		       : "the alert is raised and stored");
}

void alerts_raise(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio, alerts_done_fn *done, void *user)
{
	struct command *command = command_new(alerts, done, user);

	if (alert_for_radio(alerts, talkgroup, radio, "an operator's command"))
		store_sync(alerts->store, command, on_raise_stored, command);
	else
		finish(command, false,
		       "the record is full of standing alerts; cancel those that are over");
}

static void check(struct command *command)
{
	const struct delivery *delivery, *refused = NULL;

	for (unsigned int i = 0; i < command->count; i++) {
		const struct alert *alert = alert_find(command->alerts, command->ids[i]);

		if (!alert)
			continue;
		for_each_delivery(delivery, alert) {
			if (delivery->state == DELIVERY_CANCELLING)
				return;
			if (delivery->state == DELIVERY_CANCEL_REFUSED)
				refused = delivery;
		}
	}
	finish(command, !refused,
	       refused ? talloc_asprintf(command,
					 "the alert is cancelled here, but %s refused that: %s",
					 refused->target->uri, refused->reason)
		       : "the alert is cancelled");
}

void commands_check(struct alerts *alerts)
{
	struct command *command, *next;

	llist_for_each_entry_safe(command, next, &alerts->commands, in_list) {
		if (command->stored)
			check(command);
	}
}

static void on_cancel_stored(void *user, const char *trouble)
{
	struct command *command = user;

	(void)trouble;
	command->stored = true;
	check(command);
}

static bool goes_to(const struct alert *alert, const struct talkgroup_config *talkgroup)
{
	for (unsigned int i = 0; i < alert->shared.target_count; i++) {
		if (mcptt_id_equal(alert->shared.targets[i].uri, talkgroup->group))
			return true;
	}
	return false;
}

static bool same_label(const char *a, const char *b)
{
	return !strcmp(a + strspn(a, "0"), b + strspn(b, "0"));
}

/* The user meant by a radio's ID or by nothing: one of ours before one of another gateway's. */
static const struct alert *pick(const struct alerts *alerts,
				const struct talkgroup_config *talkgroup, const char *who,
				bool *ambiguous)
{
	const struct alert *alert, *best = NULL;
	int best_rank = 0;

	for_each_alert(alert, alerts) {
		bool ours = alert->source == SOURCE_RADIO;
		int rank;

		if (!alert_state_name(alert))
			continue;
		if (strchr(who, ':'))
			rank = mcptt_id_equal(alert->shared.user, who);
		else if (*who)
			rank = same_label(alert->shared.radio, who) * (1 + ours);
		else
			rank = goes_to(alert, talkgroup) *
			       (1 + (ours && !*alert->radio && alert->talkgroup == talkgroup));
		if (rank > best_rank) {
			best = alert;
			best_rank = rank;
			*ambiguous = false;
		} else if (rank && rank == best_rank && !alert_same_user(alert, best)) {
			*ambiguous = true;
		}
	}
	return best;
}

void alerts_cancel(struct alerts *alerts, const struct talkgroup_config *talkgroup, const char *who,
		   alerts_done_fn *done, void *user)
{
	struct command *command = command_new(alerts, done, user);
	bool ambiguous = false;
	const struct alert *picked = pick(alerts, talkgroup, who, &ambiguous);
	uint64_t last = alerts->revision;
	struct alert *alert, *next;

	if (!picked || ambiguous) {
		finish(command, false,
		       picked ? "several users' alerts match; name one with --radio or --user"
			      : "there is no such alert");
		return;
	}
	/* Cancelling moves an alert to the end of the list. */
	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		if (alert->revision > last || !alert_state_name(alert) ||
		    !alert_same_user(alert, picked))
			continue;
		if (command->count < MAX_CANCELLED)
			command->ids[command->count++] = talloc_strdup(command, alert->shared.id);
		alert->changed_here = true;
		alert_cancel(alert, alerts->config->identity, "an operator's command", NULL);
	}
	clock_timer_start(&command->timeout, alerts->config->priority_timers.answer_ms);
	store_sync(alerts->store, command, on_cancel_stored, command);
}

void commands_close(struct alerts *alerts)
{
	struct command *command, *next;

	llist_for_each_entry_safe(command, next, &alerts->commands, in_list)
		finish(command, false, "the gateway is stopping");
}
