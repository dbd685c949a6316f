/* An operator's commands: raising a radio's alert, and finding and cancelling the one meant. */
#include <errno.h>
#include <strings.h>

#include "iwf/alerts/lifecycle.h"
#include "iwf/alerts/radios.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/waits.h"
#include "iwf/config/number.h"
#include "iwf/config/radios.h"

#define CAUSE "an operator's command"

void alerts_raise(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio, alerts_done_fn *done, void *user)
{
	if (alerts_raise_for_radio(alerts, talkgroup, radio, CAUSE))
		alerts_wait_for_store(alerts, done, user);
	else
		done(user, false,
		     "the record is full of standing alerts; cancel those that are over");
}

/* How an operator has named an alert. */
struct naming {
	const struct talkgroup_config *talkgroup; /* or NULL, and then `place` is set */
	const char *place;			  /* NUMBER, LINK or LINK/NUMBER */
	const char *radio;			  /* or "" */
	const char *user_key;			  /* or NULL */
	char users_radio[RADIO_ID_SIZE];	  /* the radio that has that MCPTT ID now, or "" */
};

static bool is_at(const struct alert *alert, const char *place)
{
	size_t length = strlen(alert->link);
	uint32_t number;

	if (!length)
		return false;
	if (!strcasecmp(place, alert->link))
		return true;
	if (!strncasecmp(place, alert->link, length) && place[length] == '/')
		place += length + 1;
	return !number_parse_talkgroup(&number, place) && number == alert->number;
}

static bool is_on(const struct alert *alert, const struct talkgroup_config *talkgroup)
{
	for (unsigned int i = 0; alert->talkgroup != talkgroup; i++) {
		if (i == alert->shared.target_count)
			return false;
		if (mcptt_id_equal(alert->shared.targets[i].uri, talkgroup->group))
			break;
	}
	return true;
}

enum fit {
	FIT_NONE,
	FIT_LOOSE,
	FIT_EXACT,
};

/* Says how well an alert fits the naming. Our own radio's fits better than another gateway's. */
static enum fit fit_of(const struct alert *alert, const struct naming *naming)
{
	bool ours = alert->source == SOURCE_RADIO;

	if (!naming->talkgroup && !is_at(alert, naming->place))
		return FIT_NONE;
	if (naming->user_key && !strcmp(alert->user_key, naming->user_key))
		return FIT_EXACT;
	if (naming->user_key)
		return ours && *alert->radio && alerts_same_label(alert->radio, naming->users_radio)
			       ? FIT_LOOSE
			       : FIT_NONE;
	if (*naming->radio && !alerts_same_label(alert->shared.radio, naming->radio))
		return FIT_NONE;
	if (*naming->radio)
		return ours ? FIT_EXACT : FIT_LOOSE;
	if (naming->talkgroup && !is_on(alert, naming->talkgroup))
		return FIT_NONE;
	return ours && !*alert->radio && alert->talkgroup == naming->talkgroup ? FIT_EXACT
									       : FIT_LOOSE;
}

/* Returns the alert that fits best, or NULL, and says whether another person's fits as well. */
static const struct alert *pick(const struct alerts *alerts, const struct naming *naming,
				bool *ambiguous)
{
	const struct alert *alert, *best = NULL;
	enum fit best_fit = FIT_NONE;

	alerts_for_each(alert, alerts) {
		enum fit fit =
			alerts_state_of(alert) == ALERT_OVER ? FIT_NONE : fit_of(alert, naming);

		if (fit > best_fit) {
			best = alert;
			best_fit = fit;
			*ambiguous = false;
		} else if (best && fit == best_fit && !alerts_same_person(alert, best)) {
			*ambiguous = true;
		}
	}
	return best;
}

static bool is_same_person(const struct alert *alert, const void *picked)
{
	return alerts_same_person(alert, picked);
}

/* Cancels every alert of the person who is named. Returns -ENOENT, with no `done`, for nobody. */
static int cancel(struct alerts *alerts, struct naming naming, const char *who,
		  alerts_done_fn *done, void *user)
{
	const struct alert *picked;
	bool ambiguous = false;
	struct alert **list;
	struct mcptt_id id;

	naming.radio = who;
	if (!mcptt_id_parse(&id, who, NULL)) {
		naming.user_key = id.key;
		radio_from_user(alerts->config, who, naming.users_radio);
	}
	picked = pick(alerts, &naming, &ambiguous);
	if (!picked)
		return -ENOENT;
	if (ambiguous) {
		done(user, false, "several users' alerts match; name one with --radio or --user");
		return 0;
	}
	list = alerts_select(NULL, alerts, is_same_person, picked);
	for (size_t i = 0; i < talloc_array_length(list); i++) {
		list[i]->changed_here = true;
		alerts_end(list[i], &(struct alert_ending){ .by = alerts->config->identity,
							    .cause = CAUSE });
	}
	alerts_wait_for_cancels(alerts, list, talloc_array_length(list), done, user);
	talloc_free(list);
	return 0;
}

void alerts_cancel(struct alerts *alerts, const struct talkgroup_config *talkgroup, const char *who,
		   alerts_done_fn *done, void *user)
{
	if (cancel(alerts, (struct naming){ .talkgroup = talkgroup }, who, done, user))
		done(user, false, "there is no such alert");
}

int alerts_cancel_unbridged(struct alerts *alerts, const char *place, const char *who,
			    alerts_done_fn *done, void *user)
{
	return cancel(alerts, (struct naming){ .place = place }, who, done, user);
}
