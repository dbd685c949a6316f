/*
 * The record of emergency alerts, and their delivery. It is the gateway's own store of alerts and
 * the priority state server's record in one. An alert is raised once under an ID of its own and can
 * only go on to be cancelled, so copies of the record agree whatever order they hear things in.
 *
 * Free it with talloc, before its store and its host.
 */
#pragma once

#include "iwf/config/change.h"
#include "iwf/leg/leg.h"
#include "iwf/store/store.h"
#include "sip/mcptt/priority_state.h"

#define ALERTS_MAX 10000 /* standing and cancelled together */

/* What alerts need of the talkgroups. */
struct alerts_host {
	struct leg *(*leg)(void *user, const struct talkgroup_config *talkgroup);
	struct priority_roster *(*roster)(void *user, const struct talkgroup_config *talkgroup);
	/* Tells the talkgroup's radios that someone else is in emergency. */
	void (*sound)(void *user, const struct talkgroup_config *talkgroup);
	void (*acknowledge)(void *user, const struct talkgroup_config *talkgroup,
			    const char *radio);
	void *user;
};

typedef void alerts_done_fn(void *user, bool done, const char *message);

struct alerts;

/* Takes up the stored alerts, and resumes their delivery. */
struct alerts *alerts_open(void *ctx, const struct config *config, struct store *store,
			   const struct alerts_host *host);

/* A radio's emergency button. It is acknowledged as its link's `alarm-ack` says. */
void alerts_alarm(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio);

/* An operator's. `done` comes once the alert is stored. */
void alerts_raise(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio, alerts_done_fn *done, void *user);

/*
 * Cancels a user's alerts. `who` is a radio's ID, an MCPTT ID, or "" for the one alert that stands
 * on the talkgroup. `done` comes when the MCPTT side has answered.
 */
void alerts_cancel(struct alerts *alerts, const struct talkgroup_config *talkgroup, const char *who,
		   alerts_done_fn *done, void *user);

/* A radio's own cancel. */
void alerts_cancel_own(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *radio);

/* What a talkgroup's MCPTT system says, and that it is back after an outage. */
void alerts_hear(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		 const struct leg_alert *news);
void alerts_retry(struct alerts *alerts);

/* Whether an alert has yet to reach the talkgroup's group. */
bool alerts_is_pending_on(const struct alerts *alerts, const struct talkgroup_config *talkgroup);

/* The two halves of a reload: before any leg goes, and when the host has all its talkgroups. */
void alerts_let_go(struct alerts *alerts, const struct config_change *change);
void alerts_follow(struct alerts *alerts, const struct config_change *change);

json_t *alerts_status(const struct alerts *alerts);

/* For CSC-14. Every change to the record has a revision, which counts up within one run. */

/* Takes in another's copy of an alert. False if the record is full. */
bool alerts_merge(struct alerts *alerts, const struct state_alert *alert, const char *cause);

/* The alert that was changed next after *revision, which it advances; NULL if there is none. */
const struct state_alert *alerts_next_change(const struct alerts *alerts, uint64_t *revision);

/* Whether the alert came here from elsewhere, and has not been changed here since. */
bool alerts_is_foreign(const struct state_alert *alert);

/* Standing alerts that are not merged between these two calls become ours to publish. */
void alerts_begin_comparison(struct alerts *alerts);
void alerts_end_comparison(struct alerts *alerts);

/* One watcher, told of every change. */
void alerts_watch(struct alerts *alerts, void (*changed)(void *user), void *user);
