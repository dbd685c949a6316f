#include "state/priority_roster.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

struct entry {
	struct llist_head in_roster;
	struct llist_head in_domain; /* while states.mes */
	struct priority_roster *roster;
	char radio[RADIO_ID_SIZE];
	struct priority_states states; /* mes: the radio set it on this talkgroup */
	bool raised_emergency;
	bool raised_peril;
	bool unconfirmed[URGENCY_COUNT]; /* by state: the radio asked for it, and no answer came */
	struct osmo_timer_list mes_timer;
};

void priority_domain_init(struct priority_domain *domain, uint32_t mes_time_limit_ms)
{
	INIT_LLIST_HEAD(&domain->in_emergency);
	domain->mes_time_limit_ms = mes_time_limit_ms;
}

void priority_roster_init(struct priority_roster *roster, void *talloc_ctx,
			  struct priority_domain *domain, priority_changed_fn *changed, void *user)
{
	*roster = (struct priority_roster){ .talloc_ctx = talloc_ctx,
					    .domain = domain,
					    .view = PRIORITY_INITIAL,
					    .changed = changed,
					    .user = user };
	INIT_LLIST_HEAD(&roster->entries);
}

static struct entry *find(const struct priority_roster *roster, const char *radio)
{
	struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		if (!strcmp(entry->radio, radio))
			return entry;
	}
	return NULL;
}

static bool is_radio(const struct entry *entry, const struct priority_roster *roster,
		     const char *radio)
{
	return !strcmp(entry->radio, radio) && (*radio || entry->roster == roster);
}

/* Returns an entry, on any talkgroup, that holds this radio's MES; or NULL. */
static struct entry *find_mes(const struct priority_roster *roster, const char *radio)
{
	struct entry *entry;

	llist_for_each_entry(entry, &roster->domain->in_emergency, in_domain) {
		if (is_radio(entry, roster, radio))
			return entry;
	}
	return NULL;
}

/* Whether the radio has an alert on any talkgroup. An alert sets MES, so its entry is in the
 * domain. */
static bool has_alert(const struct priority_roster *roster, const char *radio)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &roster->domain->in_emergency, in_domain) {
		if (is_radio(entry, roster, radio) && (entry->states.mea == MEA_CONFIRM_PENDING ||
						       entry->states.mea == MEA_INITIATED))
			return true;
	}
	return false;
}

struct priority_states priority_roster_get(const struct priority_roster *roster, const char *radio)
{
	const struct entry *entry = radio ? find(roster, radio) : NULL;
	struct priority_states states = entry ? entry->states : roster->view;

	states.mes = radio && find_mes(roster, radio);
	return states;
}

void priority_roster_visit(const struct priority_roster *roster, priority_visit_fn *visit,
			   void *user)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		struct priority_states states = priority_roster_get(roster, entry->radio);

		visit(user, entry->radio, &states);
	}
}

bool priority_roster_has_room(const struct priority_roster *roster, const char *radio)
{
	return roster->count < PRIORITY_MAX_RADIOS || !*radio || find(roster, radio);
}

bool priority_roster_raised_emergency(const struct priority_roster *roster, const char *radio)
{
	const struct entry *entry = find(roster, radio);

	return entry && entry->raised_emergency;
}

bool priority_roster_raised_peril(const struct priority_roster *roster, const char *radio)
{
	const struct entry *entry = find(roster, radio);

	return entry && entry->raised_peril;
}

bool priority_roster_is_unconfirmed(const struct priority_roster *roster, const char *radio,
				    enum urgency state)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		if (entry->unconfirmed[state] && (!radio || !strcmp(entry->radio, radio)))
			return true;
	}
	return false;
}

bool priority_roster_raised_by_another(const struct priority_roster *roster, const char *radio,
				       enum urgency state)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		if ((state == URGENCY_EMERGENCY ? entry->raised_emergency : entry->raised_peril) &&
		    strcmp(entry->radio, radio) != 0)
			return true;
	}
	return false;
}

void priority_roster_save(const struct priority_roster *roster, priority_save_fn *save, void *user)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		struct priority_saved saved = { entry->radio, entry->states.mes,
						entry->raised_emergency, entry->raised_peril };

		if (saved.mes || saved.raised_emergency || saved.raised_peril)
			save(user, &saved);
	}
}

static void report(const struct priority_roster *roster, const char *radio,
		   const struct priority_states *before, const struct priority_states *after,
		   const char *cause)
{
	for (enum priority_machine machine = 0; machine < MACHINE_COUNT; machine++) {
		struct priority_change change = { .radio = radio,
						  .machine = priority_machine_name(machine),
						  .from = priority_state_name(before, machine),
						  .to = priority_state_name(after, machine),
						  .cause = cause };

		if (machine == MACHINE_MEG && after->meg == MEG_IN_PROGRESS)
			change.raised_to = URGENCY_EMERGENCY;
		else if (machine == MACHINE_MIG && after->mig == MIG_IN_PROGRESS)
			change.raised_to = URGENCY_IMMINENT_PERIL;
		if (change.from != change.to)
			roster->changed(roster->user, &change);
	}
}

static void unlink_mes(struct entry *entry)
{
	entry->states.mes = false;
	llist_del_init(&entry->in_domain);
	osmo_timer_del(&entry->mes_timer);
}

static int entry_destroy(struct entry *entry)
{
	unlink_mes(entry);
	llist_del(&entry->in_roster);
	entry->roster->count--;
	return 0;
}

void priority_roster_clear(struct priority_roster *roster)
{
	struct entry *entry, *next;

	llist_for_each_entry_safe(entry, next, &roster->entries, in_roster)
		talloc_free(entry);
}

/* Once the group is in a state, a radio whose request for it went unanswered counts as a raiser. */
static void confirm(struct entry *entry, const struct priority_states *view)
{
	bool emergency = view->meg == MEG_IN_PROGRESS, peril = view->mig == MIG_IN_PROGRESS;

	entry->raised_emergency =
		emergency && (entry->raised_emergency || entry->unconfirmed[URGENCY_EMERGENCY]);
	entry->raised_peril =
		peril && (entry->raised_peril || entry->unconfirmed[URGENCY_IMMINENT_PERIL]);
	entry->unconfirmed[URGENCY_EMERGENCY] &= !emergency;
	entry->unconfirmed[URGENCY_IMMINENT_PERIL] &= !emergency && !peril;
}

/* Frees the entries that no longer say anything that the view does not. */
static void sweep(struct priority_roster *roster)
{
	struct entry *entry, *next;

	llist_for_each_entry_safe(entry, next, &roster->entries, in_roster) {
		const struct priority_states *states = &entry->states;

		confirm(entry, &roster->view);
		if (!states->mes && states->mea == MEA_NO_ALERT && !entry->raised_emergency &&
		    !entry->raised_peril && !entry->unconfirmed[URGENCY_EMERGENCY] &&
		    !entry->unconfirmed[URGENCY_IMMINENT_PERIL] && states->megc == MEGC_CAPABLE &&
		    states->meg == roster->view.meg && states->migc == MIGC_CAPABLE &&
		    states->mig == roster->view.mig)
			talloc_free(entry);
	}
}

/* Clears a radio's MES on every talkgroup. The caller sweeps this roster afterwards. */
static bool clear_mes(struct priority_roster *roster, const char *radio, const char *cause)
{
	struct priority_states before = priority_roster_get(roster, radio);
	struct priority_states after = before;
	struct entry *holder;

	after.mes = false;
	while ((holder = find_mes(roster, radio))) {
		unlink_mes(holder);
		if (holder->roster == roster)
			continue;
		/* Its owner may have stored that MES was set there. */
		report(holder->roster, radio, &before, &after, cause);
		sweep(holder->roster);
	}
	report(roster, radio, &before, &after, cause);
	return before.mes;
}

/*
 * Clears the MES of each radio that set it here and has no alert. A radio whose request is still on
 * its way is in a new emergency, and is cleared only with `even_asking`. Leaves the sweep to the
 * caller.
 */
static bool clear_all_mes(struct priority_roster *roster, bool even_asking, const char *cause)
{
	struct entry *entry;
	bool was_set = false;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		if (entry->states.mes && (even_asking || entry->states.megc != MEGC_REQUESTED) &&
		    !has_alert(roster, entry->radio))
			was_set |= clear_mes(roster, entry->radio, cause);
	}
	return was_set;
}

bool priority_roster_clear_mes(struct priority_roster *roster, const char *radio, const char *cause)
{
	bool was_set = radio ? clear_mes(roster, radio, cause) : clear_all_mes(roster, true, cause);

	sweep(roster);
	return was_set;
}

static void on_mes_time_limit(void *data)
{
	struct entry *entry = data;

	priority_roster_clear_mes(entry->roster, entry->radio,
				  "the radio's emergency time limit passed");
}

static struct entry *find_or_add(struct priority_roster *roster, const char *radio)
{
	struct entry *entry = find(roster, radio);

	if (entry)
		return entry;
	entry = talloc_zero(roster->talloc_ctx, struct entry);
	OSMO_ASSERT(entry);
	entry->roster = roster;
	entry->states = roster->view;
	OSMO_STRLCPY_ARRAY(entry->radio, radio);
	INIT_LLIST_HEAD(&entry->in_domain);
	osmo_timer_setup(&entry->mes_timer, on_mes_time_limit, entry);
	llist_add_tail(&entry->in_roster, &roster->entries);
	roster->count++;
	talloc_set_destructor(entry, entry_destroy);
	return entry;
}

static bool apply_to_entry(struct entry *entry, enum priority_event event, const char *cause)
{
	struct priority_roster *roster = entry->roster;
	struct priority_states before = entry->states;
	struct priority_states after = before;

	if (!priority_apply(&after, event))
		return false;
	entry->states = after;
	entry->raised_emergency |= event == PRIORITY_EMERGENCY_GRANTED;
	entry->raised_peril |= event == PRIORITY_PERIL_GRANTED;
	if (event == PRIORITY_EMERGENCY_END_ANNOUNCED || event == PRIORITY_EMERGENCY_CANCEL_GRANTED)
		entry->unconfirmed[URGENCY_EMERGENCY] = false;
	if (event == PRIORITY_PERIL_END_ANNOUNCED || event == PRIORITY_PERIL_CANCEL_GRANTED)
		entry->unconfirmed[URGENCY_IMMINENT_PERIL] = false;

	/* What is reported is the radio's MES, wherever it was set. */
	before.mes = find_mes(roster, entry->radio);
	if (after.mes && llist_empty(&entry->in_domain)) {
		llist_add_tail(&entry->in_domain, &roster->domain->in_emergency);
		clock_timer_start(&entry->mes_timer, roster->domain->mes_time_limit_ms);
	} else if (event == PRIORITY_ALERT_SENT) {
		clock_timer_start(&entry->mes_timer, roster->domain->mes_time_limit_ms);
	}
	after.mes |= before.mes;
	report(roster, entry->radio, &before, &after, cause);
	return true;
}

bool priority_roster_withdraw(struct priority_roster *roster, const char *radio, const char *cause)
{
	struct entry *entry = find(roster, radio);

	if (!entry || (!entry->raised_emergency && !entry->raised_peril))
		return false;
	entry->raised_emergency = entry->raised_peril = false;
	/* For the radio's own machines it is as if its call had ended. */
	apply_to_entry(entry, PRIORITY_CALL_ENDED, cause);
	sweep(roster);
	return true;
}

void priority_roster_note_unconfirmed(struct priority_roster *roster, const char *radio,
				      enum urgency state)
{
	find_or_add(roster, priority_roster_has_room(roster, radio) ? radio : "")
		->unconfirmed[state] = true;
	sweep(roster);
}

void priority_roster_restore(struct priority_roster *roster, const struct priority_saved *saved,
			     const char *cause)
{
	struct entry *entry = find_or_add(roster, saved->radio);

	entry->raised_emergency = saved->raised_emergency;
	entry->raised_peril = saved->raised_peril;
	if (saved->mes)
		apply_to_entry(entry, PRIORITY_MES_SET, cause);
	sweep(roster);
}

bool priority_roster_apply(struct priority_roster *roster, const char *radio,
			   enum priority_event own, enum priority_event others, const char *cause)
{
	struct entry *subject = radio ? find_or_add(roster, radio) : NULL;
	struct priority_states view = roster->view;
	bool taken = subject && apply_to_entry(subject, own, cause);
	struct entry *entry;

	llist_for_each_entry(entry, &roster->entries, in_roster) {
		if (entry != subject)
			apply_to_entry(entry, others, cause);
	}
	priority_apply(&roster->view, others);
	report(roster, NULL, &view, &roster->view, cause);

	if (view.meg == MEG_IN_PROGRESS && others == PRIORITY_EMERGENCY_END_ANNOUNCED)
		clear_all_mes(roster, false, "the group's emergency was cancelled");
	sweep(roster);
	return taken;
}
