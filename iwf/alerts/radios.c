#include "iwf/alerts/radios.h"

#include <math.h>
#include <strings.h>

#include "iwf/alerts/lifecycle.h"
#include "iwf/alerts/machines.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/routing.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"

static struct alerts_place place_of(const struct talkgroup_config *talkgroup)
{
	return (struct alerts_place){ talkgroup->link, talkgroup->number, talkgroup };
}

static bool was_raised_at(const struct alert *alert, const struct alerts_place *place)
{
	return (place->talkgroup && alert->talkgroup == place->talkgroup) ||
	       (alert->number == place->number &&
		!strcasecmp(alert->link, place->link->section.name));
}

/* Raises a new alert, which takes the place of `earlier` unless that is NULL. */
static struct alert *raise_anew(struct alerts *alerts, const struct alerts_place *place,
				const char *radio, struct alert *earlier, const char *cause)
{
	const struct config *config = alerts->config;
	const struct radio_config *row = radios_find(config, radio);
	char user[SIP_URI_SIZE];
	struct state_alert shared = { .user = user,
				      .radio = radio,
				      .organisation = config->organisation,
				      .origin = config->identity,
				      .location = place->link->location };
	struct alert *alert;

	radio_to_user(config, radio, user);
	if (row && !isnan(row->latitude))
		shared.location = (struct location){ true, row->latitude, row->longitude };
	alert = alerts_create(alerts, shared, SOURCE_RADIO, place->talkgroup, row);
	if (!alert)
		return earlier;
	alert->link = talloc_strdup(alert, place->link->section.name);
	alert->number = place->number;
	alert->unbridged = !place->talkgroup;
	alerts_route(alert);
	alerts_begin(alert, cause);
	if (earlier)
		alerts_end(earlier,
			   &(struct alert_ending){ config->identity, cause, .replaced = true });
	return alert;
}

static struct alert *raise_or_repeat(struct alerts *alerts, const struct alerts_place *place,
				     const char *radio, const char *cause)
{
	struct alert *alert, *earlier = NULL;

	alerts_for_each(alert, alerts) {
		if (alert->source == SOURCE_RADIO && !alert->shared.cancelled &&
		    !strcmp(alert->radio, radio) && was_raised_at(alert, place))
			earlier = alert;
	}
	/* After that time the button was pressed anew, which an uncancelled alert must not swallow.
	 */
	if (!earlier || clock_now_ms() - earlier->alarm_ms >= alerts->config->alarm_repeat_ms)
		return raise_anew(alerts, place, radio, earlier, cause);
	alerts_repeat(earlier, cause);
	return earlier;
}

struct alert *alerts_raise_for_radio(struct alerts *alerts,
				     const struct talkgroup_config *talkgroup, const char *radio,
				     const char *cause)
{
	struct alerts_place place = place_of(talkgroup);

	return raise_or_repeat(alerts, &place, radio, cause);
}

void alerts_alarm(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio)
{
	struct alert *alert = alerts_raise_for_radio(alerts, talkgroup, radio, "the radio's alarm");

	if (!alert)
		return;
	alert->ack_owed = true;
	alerts_machines_acknowledge(alert);
}

void alerts_raise_unbridged(struct alerts *alerts, const struct alerts_place *place,
			    const char *radio, const char *cause)
{
	raise_or_repeat(alerts, place, radio, cause);
}

static bool reaches_no_group(const struct alert *alert, const void *unused)
{
	(void)unused;
	return alert->source == SOURCE_RADIO && !alert->shared.cancelled &&
	       !alerts_home_delivery(alert);
}

/* A new alert is needed, since the groups that an alert lists are the same in every copy of it. */
void alerts_send_on_undelivered(struct alerts *alerts, const char *cause)
{
	struct alert **list = alerts_select(NULL, alerts, reaches_no_group, NULL);

	for (size_t i = 0; i < talloc_array_length(list); i++) {
		const struct link_section *link = alerts_link_of(list[i]);
		const struct talkgroup_config *talkgroup;
		struct alerts_place place;

		if (!link || (!list[i]->unbridged && !list[i]->talkgroup &&
			      !llist_empty(&list[i]->deliveries)))
			continue;
		talkgroup = talkgroups_find(alerts->config, link, list[i]->number);
		if (!talkgroup)
			talkgroup = alerts_fallback_talkgroup(alerts->config, link, list[i]->radio);
		if (!talkgroup)
			continue;
		place = place_of(talkgroup);
		raise_anew(alerts, &place, list[i]->radio, list[i], cause);
	}
	talloc_free(list);
}

static struct alert *find_unbridged(const struct alerts *alerts, const char *radio)
{
	struct alert *alert;

	alerts_for_each(alert, alerts) {
		if (alert->unbridged && !strcmp(alert->radio, radio) &&
		    reaches_no_group(alert, NULL))
			return alert;
	}
	return NULL;
}

void alerts_radio_seen(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *radio)
{
	const char *cause = "the radio came to a bridged talkgroup";
	struct alerts_place place = place_of(talkgroup);
	/* With no ID, another talkgroup means another radio. */
	struct alert *alert = *radio ? find_unbridged(alerts, radio) : NULL;

	/* A full record makes no new alert, and the old one then stays. */
	if (!alert || raise_anew(alerts, &place, radio, alert, cause) == alert)
		return;
	/* The radio may have tried several talkgroups, and the new alert stands for them all. */
	while ((alert = find_unbridged(alerts, radio)))
		alerts_end(alert, &(struct alert_ending){ alerts->config->identity, cause,
							  .replaced = true });
}

/* The radio that has sent a cancel code. */
struct canceller {
	const char *radio;
	const char *user_key; /* of its present MCPTT ID */
	const struct alerts_place *place;
	struct alert **own; /* the alerts that it raised here */
};

static bool is_own(const struct alert *alert, const void *wanted)
{
	const struct canceller *canceller = wanted;

	if (alert->source != SOURCE_RADIO)
		return false;
	if (!strcmp(alert->radio, canceller->radio))
		return *alert->radio || was_raised_at(alert, canceller->place);
	return !strcmp(alert->user_key, canceller->user_key) &&
	       alerts_same_label(alert->radio, canceller->radio);
}

/* Says whether an alert from elsewhere is the radio's, under its present name or an earlier one. */
static bool is_copy(const struct alert *alert, const void *wanted)
{
	const struct canceller *canceller = wanted;

	if (alert->source == SOURCE_RADIO)
		return false;
	for (size_t i = 0; i < talloc_array_length(canceller->own); i++) {
		if (alerts_same_person(alert, canceller->own[i]))
			return true;
	}
	if (*canceller->radio)
		return !strcmp(alert->user_key, canceller->user_key) ||
		       !strcmp(alert->radio, canceller->radio);
	return !strcmp(alert->user_key, canceller->user_key) &&
	       was_raised_at(alert, canceller->place);
}

static void end_all(struct alert **list, const char *by)
{
	for (size_t i = 0; i < talloc_array_length(list); i++) {
		list[i]->changed_here = true;
		alerts_end(list[i],
			   &(struct alert_ending){ .by = by, .cause = "the radio's code" });
	}
}

void alerts_cancel_own(struct alerts *alerts, const struct alerts_place *place, const char *radio)
{
	struct canceller canceller = { .radio = radio, .place = place };
	void *scratch = talloc_new(NULL);
	char user[SIP_URI_SIZE];

	radio_to_user(alerts->config, radio, user);
	canceller.user_key = alerts_key_of(scratch, user);
	canceller.own = alerts_select(scratch, alerts, is_own, &canceller);
	end_all(canceller.own, user);
	/* A copy that came round through another gateway would otherwise hold the cancel back. */
	end_all(alerts_select(scratch, alerts, is_copy, &canceller), user);
	talloc_free(scratch);
}
