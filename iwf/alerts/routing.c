#include "iwf/alerts/routing.h"

#include <strings.h>

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/report.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"

/* What a radio's row in the radios file offers an emergency that came on one link. */
struct listed {
	const struct link_section *link;
	const struct talkgroup_config *best;
};

static void keep_best(void *user, const struct radio_config *radio,
		      const struct talkgroup_config *talkgroup)
{
	struct listed *listed = user;

	(void)radio;
	if (!listed->best ||
	    (listed->best->link != listed->link && talkgroup->link == listed->link))
		listed->best = talkgroup;
}

const struct talkgroup_config *alerts_fallback_talkgroup(const struct config *config,
							 const struct link_section *link,
							 const char *radio)
{
	const struct radio_config *row = radios_find(config, radio);
	struct listed listed = { link, NULL };

	if (row)
		radio_visit_talkgroups(config, row, keep_best, &listed, NULL);
	return listed.best ? listed.best : link->alarm_talkgroup;
}

const struct link_section *alerts_link_of(const struct alert *alert)
{
	const struct config *config = alert->alerts->config;

	for (unsigned int i = 0; *alert->link && i < config->link_count; i++) {
		if (!strcasecmp(config->links[i]->section.name, alert->link))
			return config->links[i];
	}
	return NULL;
}

/* Returns the talkgroup that serves a target, or NULL. */
static const struct talkgroup_config *find_serving(const struct alert *alert,
						   const struct state_target *target)
{
	const struct config *config = alert->alerts->config;
	const struct talkgroup_config *own = alert->talkgroup;
	struct mcptt_id id;

	if (target->service)
		return talkgroups_find_group(config, target->uri);
	/* A tel URI has no domain to go by, so the system of the alert's own group is asked. */
	if (own && !own->hosted && !mcptt_id_parse(&id, target->uri, NULL) && !*id.domain)
		return own;
	return talkgroups_find_route(config, target->uri);
}

/*
 * Returns any talkgroup of the system that a delivery went to, or NULL. Its leg can still reach a
 * group that the talkgroups file no longer has. Release 0.1.0 did not store the system.
 */
static const struct talkgroup_config *find_detour(const struct delivery *delivery)
{
	const struct config *config = delivery->alert->alerts->config;

	if (delivery->target->told || delivery->state == DELIVERY_CANCELLED)
		return NULL;
	if (!delivery->system)
		return talkgroups_find_route(config, delivery->target->uri);
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &config->talkgroups[i];

		if (!row->hosted && mcptt_id_equal(row->system->peer.uri, delivery->system))
			return row;
	}
	return NULL;
}

static void set_route(struct delivery *delivery, const struct talkgroup_config *route)
{
	bool is_new_system =
		delivery->system && !mcptt_id_equal(delivery->system, route->system->peer.uri);

	alerts_delivery_drop_tries(delivery);
	delivery->route = route;
	talloc_free((void *)delivery->system);
	delivery->system = talloc_strdup(delivery, route->system->peer.uri);
	/* A system that has taken the group over has not been told of the alerts that stand on it.
	 */
	if (is_new_system && delivery->target->service && !delivery->alert->shared.cancelled) {
		delivery->may_stand = false;
		alerts_delivery_enter(delivery, alerts_delivery_first_state(delivery));
	}
	if (!delivery->user || !delivery->may_stand || is_new_system)
		alerts_delivery_set_user(delivery, alerts_delivery_present_name(delivery));
	/* No answer will come now to tell whether the opposite word overtook ours. */
	if (delivery->crossed)
		alerts_delivery_say_again(delivery);
	alerts_delivery_schedule(delivery, 0);
}

static void drop(struct delivery *delivery)
{
	const struct alert *alert = delivery->alert;

	if (!alert->shared.cancelled || delivery->state == DELIVERY_CANCELLING)
		alerts_log(
			alert, LEVEL_ERROR, "alert.failed", LOG_TEXT("to", delivery->target->uri),
			LOG_TEXT(
				"reason",
				"no talkgroup leads there any more, so neither the alert nor its cancel can be sent"));
	talloc_free(delivery);
}

/* Gives a delivery the best route that there is, or drops it. Returns whether that was a change. */
static bool reroute(struct delivery *delivery)
{
	const struct talkgroup_config *route = NULL;

	if (delivery->route && (!delivery->target->service || delivery->is_former))
		return false;
	if (!delivery->is_former)
		route = find_serving(delivery->alert, delivery->target);
	if (!route)
		route = delivery->route ? delivery->route : find_detour(delivery);
	if (route && route == delivery->route)
		return false;
	if (route)
		set_route(delivery, route);
	else
		drop(delivery);
	return true;
}

static bool has_delivery_to(const struct alert *alert, const struct state_target *target)
{
	const struct delivery *delivery;

	alerts_for_each_delivery(delivery, alert) {
		if (!delivery->is_former && (delivery->target == target ||
					     mcptt_id_equal(delivery->target->uri, target->uri)))
			return true;
	}
	return false;
}

/*
 * Returns the talkgroup of the group that the alert was raised on. If that group is no longer
 * bridged, it is the talkgroup now at the radio's place, or else that of the next group we serve.
 */
static const struct talkgroup_config *find_own_talkgroup(const struct alert *alert)
{
	const struct config *config = alert->alerts->config;
	const struct link_section *link = alert->unbridged ? NULL : alerts_link_of(alert);
	const struct talkgroup_config *found = NULL;

	for (unsigned int i = 0; !found && i < alert->shared.target_count; i++) {
		if (alert->shared.targets[i].service)
			found = talkgroups_find_group(config, alert->shared.targets[i].uri);
		if (!found && !i && link)
			found = talkgroups_find(config, link, alert->number);
	}
	return found;
}

/* Keeps the alert's place up with a talkgroup that has a new number or link. */
static bool follow_place(struct alert *alert)
{
	const struct talkgroup_config *own = alert->talkgroup;

	if (!own || alert->source != SOURCE_RADIO || alert->unbridged ||
	    (own->number == alert->number && !strcmp(own->link->section.name, alert->link)) ||
	    !mcptt_id_equal(own->group, alert->shared.targets[0].uri))
		return false;
	alert->link = talloc_strdup(alert, own->link->section.name);
	alert->number = own->number;
	return true;
}

bool alerts_route(struct alert *alert)
{
	struct delivery *delivery, *next;
	bool changed;

	alert->talkgroup = find_own_talkgroup(alert);
	changed = follow_place(alert);
	llist_for_each_entry_safe(delivery, next, &alert->deliveries, in_alert)
		changed |= reroute(delivery);
	for (unsigned int i = 0; i < alert->shared.target_count; i++) {
		const struct state_target *target = &alert->shared.targets[i];
		const struct talkgroup_config *route =
			has_delivery_to(alert, target) ? NULL : find_serving(alert, target);

		if (route)
			set_route(alerts_delivery_add(alert, target), route);
		changed |= route != NULL;
	}
	return changed;
}
