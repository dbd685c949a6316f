/*
 * The radios on one talkgroup and their priority states. The roster holds the group's state as the
 * MCPTT side last confirmed it (the view), and an entry only for a radio that differs from it.
 * MES belongs to the radio, so rosters that share a domain share their radios' MES.
 *
 * A radio is named by its ID. "" stands for the talkgroup's radios that have none.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <stdint.h>

#include "state/priority.h"
#include "state/urgency.h"

#define RADIO_ID_SIZE 12
#define PRIORITY_MAX_RADIOS 1000 /* entries on one talkgroup */

/* The rosters among which a radio's MES is shared. */
struct priority_domain {
	struct llist_head in_emergency; /* the entries whose MES is set */
	uint32_t mes_time_limit_ms;
};

/* One transition of one machine, for the log. */
struct priority_change {
	const char *radio; /* NULL: the view, and so every radio without an entry */
	const char *machine;
	const char *from;
	const char *to;
	const char *cause;
	/* The state that a group machine has just reached, or else normal. */
	enum urgency raised_to;
};

/* Receives one transition. */
typedef void priority_changed_fn(void *user, const struct priority_change *change);
/* Receives one radio's states, from priority_roster_visit(). */
typedef void priority_visit_fn(void *user, const char *radio, const struct priority_states *states);

/* Embed a roster in its owner. Others may read `view`, and only this module uses the rest. */
struct priority_roster {
	void *talloc_ctx;
	struct priority_domain *domain;
	struct priority_states view;
	struct llist_head entries;
	unsigned int count;
	priority_changed_fn *changed;
	void *user;
};

/* Readies a domain. MES clears by itself after `mes_time_limit_ms`, which may be CLOCK_NEVER. */
void priority_domain_init(struct priority_domain *domain, uint32_t mes_time_limit_ms);

/*
 * Readies a roster with no radios. Entries are allocated under talloc_ctx, and the domain must
 * outlive them.
 */
void priority_roster_init(struct priority_roster *roster, void *talloc_ctx,
			  struct priority_domain *domain, priority_changed_fn *changed, void *user);

/* Frees every entry, and reports nothing. */
void priority_roster_clear(struct priority_roster *roster);

/* Returns a radio's states, or the view if `radio` is NULL. */
struct priority_states priority_roster_get(const struct priority_roster *roster, const char *radio);

/* Calls `visit` for each radio that has an entry. */
void priority_roster_visit(const struct priority_roster *roster, priority_visit_fn *visit,
			   void *user);

/* Whether the radio has an entry, or there is room for one. "" always fits. */
bool priority_roster_has_room(const struct priority_roster *roster, const char *radio);

/* Whether the radio raised the emergency, or the imminent peril, that the group is in. */
bool priority_roster_raised_emergency(const struct priority_roster *roster, const char *radio);
bool priority_roster_raised_peril(const struct priority_roster *roster, const char *radio);

/*
 * Notes that the radio asked for this state and no answer came, so the controlling function may
 * hold a state that the view lacks. The note lasts until the state is confirmed, or its end is.
 */
void priority_roster_note_unconfirmed(struct priority_roster *roster, const char *radio,
				      enum urgency state);
/* Whether the radio has such a note. If `radio` is NULL, whether any radio has. */
bool priority_roster_is_unconfirmed(const struct priority_roster *roster, const char *radio,
				    enum urgency state);

/* Whether a radio other than this one raised the state that the group is in. */
bool priority_roster_raised_by_another(const struct priority_roster *roster, const char *radio,
				       enum urgency state);

/*
 * Takes the radio out of those that raised the group's state. Returns whether it was one of them.
 */
bool priority_roster_withdraw(struct priority_roster *roster, const char *radio, const char *cause);

/*
 * Gives `own` to one radio (NULL for none), and `others` to the view and every other radio.
 * Either may be PRIORITY_NO_EVENT. Returns whether a rule took `own`.
 */
bool priority_roster_apply(struct priority_roster *roster, const char *radio,
			   enum priority_event own, enum priority_event others, const char *cause);

/* The part of a radio's states that outlives its calls, and so is kept across a restart. */
struct priority_saved {
	const char *radio;
	bool mes;
	bool raised_emergency;
	bool raised_peril;
};

/* Receives what is to be kept for one radio, from priority_roster_save(). */
typedef void priority_save_fn(void *user, const struct priority_saved *saved);

/* Calls `save` for each radio that has something to keep. */
void priority_roster_save(const struct priority_roster *roster, priority_save_fn *save, void *user);

/* Gives a radio back what was kept for it. `cause` is for the log. */
void priority_roster_restore(struct priority_roster *roster, const struct priority_saved *saved,
			     const char *cause);

/*
 * Clears the MES of one radio or, if `radio` is NULL, of each that set it here and has no alert.
 * Returns whether any had it set.
 */
bool priority_roster_clear_mes(struct priority_roster *roster, const char *radio,
			       const char *cause);
