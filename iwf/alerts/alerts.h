/*
 * The record of emergency alerts, and their delivery. It is both the gateway's own store of alerts
 * and the record of its priority state server. An alert is raised once, under an ID of its own, and
 * can only go on to be cancelled. So copies of the record agree, in whatever order news reaches
 * them.
 */
#pragma once

#include "iwf/config/change.h"
#include "iwf/leg/leg.h"
#include "iwf/store/store.h"
#include "sip/mcptt/body/priority_state.h"

/* The most alerts that the record holds, standing and cancelled together. */
#define ALERTS_MAX 10000

/* What alerts need of the talkgroups. Each callback is given `user`. */
struct alerts_ops {
	/* Returns the leg that carries the talkgroup's alerts. */
	struct leg *(*leg)(void *user, const struct talkgroup_config *talkgroup);
	/* Returns the priority machines of the talkgroup's radios. */
	struct priority_roster *(*roster)(void *user, const struct talkgroup_config *talkgroup);
	/* Sounds the tone that tells the talkgroup's radios that someone else is in emergency. */
	void (*sound)(void *user, const struct talkgroup_config *talkgroup);
	/* Answers a radio's alarm on the air. */
	void (*acknowledge)(void *user, const struct talkgroup_config *talkgroup,
			    const char *radio);
	void *user;
};

/* Where a radio has signalled. */
struct alerts_place {
	const struct link_section *link;
	uint32_t number;			  /* of the talkgroup, or LINK_NO_TALKGROUP */
	const struct talkgroup_config *talkgroup; /* that takes the signal, or NULL */
};

/* Reports, once, whether an operator's command has succeeded. The message is borrowed. */
typedef void alerts_done_fn(void *user, bool done, const char *message);

struct alerts;

/*
 * Opens the record, takes up the stored alerts and resumes their delivery. Free it with talloc,
 * before the store and the talkgroups.
 */
struct alerts *alerts_open(void *ctx, const struct config *config, struct store *store,
			   const struct alerts_ops *ops);

/* Radios. A radio with no ID is "". */

/*
 * Returns the talkgroup that takes a radio's alarm or emergency which names no bridged one, or
 * NULL. It is the first that the radios file lists for the radio, on this link if there is one, or
 * else the link's `alarm-talkgroup`.
 */
const struct talkgroup_config *alerts_fallback_talkgroup(const struct config *config,
							 const struct link_section *link,
							 const char *radio);

/* Takes a radio's emergency button. The alarm is acknowledged as the link's `alarm-ack` says. */
void alerts_alarm(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio);

/*
 * Takes an alarm or an emergency that no talkgroup takes. It stands as an undelivered alert, unless
 * the radio's row lists other groups or users to tell. `cause` is for the log.
 */
void alerts_raise_unbridged(struct alerts *alerts, const struct alerts_place *place,
			    const char *radio, const char *cause);

/*
 * Notes that a radio has turned up on a bridged talkgroup. If it has an alert that no talkgroup
 * took, that alert now goes to this one, and the radio is in emergency.
 */
void alerts_radio_seen(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *radio);

/*
 * Takes a radio's cancel code: ends all its alerts, or for a radio with no ID those of the place.
 */
void alerts_cancel_own(struct alerts *alerts, const struct alerts_place *place, const char *radio);

/* Operators. `done` may be called before these return. */

/* Raises an alert for a radio. `done` is called once the alert is stored. */
void alerts_raise(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio, alerts_done_fn *done, void *user);

/*
 * Cancels a person's alerts. `who` is a radio's ID, an MCPTT ID, or "" for the one person whose
 * alert stands on the talkgroup. `done` is called when the MCPTT side has answered.
 */
void alerts_cancel(struct alerts *alerts, const struct talkgroup_config *talkgroup, const char *who,
		   alerts_done_fn *done, void *user);

/*
 * Does the same for an alert that was raised on no bridged talkgroup. `place` is NUMBER, LINK or
 * LINK/NUMBER. Returns 0, or -ENOENT if there is no such alert, and then `done` is not called.
 */
int alerts_cancel_unbridged(struct alerts *alerts, const char *place, const char *who,
			    alerts_done_fn *done, void *user);

/* MCPTT systems. */

/* Takes an alert, a cancel or a receipt from the talkgroup's system. */
void alerts_take_news(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		      const struct leg_alert *news);

/* Says whether an alert of this MCPTT user stands on the talkgroup's group. */
bool alerts_stands_for(const struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *user);

/* Brings the next tries forward, because a system is back. A Retry-After is still obeyed. */
void alerts_retry(struct alerts *alerts);

/* Reloads. */

/* Says whether an alert has yet to reach the talkgroup's group. */
bool alerts_is_pending_on(const struct alerts *alerts, const struct talkgroup_config *talkgroup);

/* Gives up the messages on legs that the reload will close. Call it before any leg goes. */
void alerts_let_go(struct alerts *alerts, const struct config_change *change);

/* Routes the alerts by the new configuration. Call it once all the new talkgroups exist. */
void alerts_follow(struct alerts *alerts, const struct config_change *change);

/* Status. */

/* Returns the `alerts` array of `iwf status --json`. The caller owns it. */
json_t *alerts_status(const struct alerts *alerts);

/* Counts the alerts of our radios that have nowhere to go. */
unsigned int alerts_count_undelivered(const struct alerts *alerts);

/* The priority state server (CSC-14). Each change has a revision, which counts up within a run. */

/* Takes in another gateway's copy of an alert. Returns 0, or -ENOSPC if the record is full. */
int alerts_merge(struct alerts *alerts, const struct state_alert *theirs, const char *cause);

/* Returns the revision of the latest change. */
uint64_t alerts_revision(const struct alerts *alerts);

/* Which changes alerts_collect() is to take. */
struct alerts_page {
	uint64_t after; /* the revisions above this */
	uint64_t until; /* and up to this */
	bool own_only;	/* leave out the alerts that were neither raised nor changed here */
	bool single;	/* take one alert at most */
};

/*
 * Returns as many of those changes as fit in one message, with `more` set if some are left, and
 * moves page->after past them. The result is under ctx, and valid until the record next changes.
 */
struct priority_state *alerts_collect(void *ctx, const struct alerts *alerts,
				      struct alerts_page *page);

/* Starts to compare our record with the server's whole one, which is about to be merged. */
void alerts_begin_comparison(struct alerts *alerts);

/* Ends that comparison. The standing alerts that the server lacks become ours to publish. */
void alerts_end_comparison(struct alerts *alerts);

/* Sets the one watcher, which is told of every change. NULL removes it. */
void alerts_watch(struct alerts *alerts, void (*changed)(void *user), void *user);
