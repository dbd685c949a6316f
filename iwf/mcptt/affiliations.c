#include "iwf/mcptt/affiliations.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

/* One affiliated user: a radio, or with the radio "" the gateway. */
struct entry {
	struct llist_head in_list;
	struct affiliations *affiliations;
	char radio[RADIO_ID_SIZE];
	const char *user;
	struct affiliation *affiliation;
	enum affiliation_state state;
	bool pinned;
	struct osmo_timer_list idle;
};

static enum affiliation_mode mode_of(const struct affiliations *affiliations)
{
	return affiliations->talkgroup->system->affiliation;
}

/* Returns who is affiliated for a radio: the radio itself, or "" for the gateway. */
static const char *stand_in(const struct affiliations *affiliations, const char *radio)
{
	return mode_of(affiliations) == AFFILIATE_PER_RADIO ? radio : "";
}

static struct entry *find(const struct affiliations *affiliations, const char *radio)
{
	struct entry *entry;

	llist_for_each_entry(entry, &affiliations->list, in_list) {
		if (!strcmp(entry->radio, stand_in(affiliations, radio)))
			return entry;
	}
	return NULL;
}

static void log_entry(const struct affiliations *affiliations, const char *radio,
		      enum log_level level, const char *state, const char *reason)
{
	const struct talkgroup_config *talkgroup = affiliations->talkgroup;
	char user[SIP_URI_SIZE];

	radio_to_system_user(affiliations->pool->config, talkgroup->system, radio, user);
	log_event(level, "affiliation.changed", LOG_NUMBER("talkgroup", talkgroup->number),
		  LOG_TEXT("system", talkgroup->system->section.name),
		  LOG_TEXT("group", talkgroup->group), LOG_TEXT("user", user),
		  LOG_TEXT("state", state), LOG_TEXT("reason", reason));
}

static void on_changed(void *user, enum affiliation_state state, const char *reason)
{
	static const enum log_level levels[] = { [AFFILIATION_CONFIRMED] = LEVEL_INFO,
						 [AFFILIATION_UNCONFIRMED] = LEVEL_WARNING,
						 [AFFILIATION_FAILED] = LEVEL_ERROR };
	struct entry *entry = user;

	if (state != entry->state)
		log_entry(entry->affiliations, entry->radio, levels[state],
			  affiliation_state_name(state), reason);
	entry->state = state;
	entry->affiliations->settled(entry->affiliations->user, entry->radio);
}

static void withdraw(struct entry *entry)
{
	if (entry->affiliation)
		affiliation_withdraw(entry->affiliation);
	else if (entry->affiliations->pool->of_client)
		client_affiliation_remove(entry->affiliations->pool->of_client, entry);
	llist_del(&entry->in_list);
	entry->affiliations->pool->radio_count -= *entry->radio != '\0';
	talloc_free(entry);
}

static void on_idle(void *data)
{
	struct entry *entry = data;

	log_entry(entry->affiliations, entry->radio, LEVEL_INFO, "withdrawn",
		  "the radio was not heard for affiliation-idle");
	withdraw(entry);
}

static int entry_destroy(struct entry *entry)
{
	osmo_timer_del(&entry->idle);
	return 0;
}

static struct entry *find_or_add(struct affiliations *affiliations, const char *radio)
{
	struct affiliations_pool *pool = affiliations->pool;
	struct entry *entry = find(affiliations, radio);
	char user[SIP_URI_SIZE];

	if (entry)
		return entry;
	if (*radio && pool->radio_count == AFFILIATIONS_MAX_RADIOS) {
		if (log_limit_pass(&pool->overflow))
			log_entry(affiliations, radio, LEVEL_ERROR, "failed",
				  "the limit of " OSMO_STRINGIFY_VAL(
					  AFFILIATIONS_MAX_RADIOS) " is reached");
		return NULL;
	}
	entry = talloc_zero(pool->ctx, struct entry);
	OSMO_ASSERT(entry);
	entry->affiliations = affiliations;
	OSMO_STRLCPY_ARRAY(entry->radio, radio);
	radio_to_user(pool->config, radio, user);
	entry->user = talloc_strdup(entry, user);
	if (pool->of_client)
		client_affiliation_add(pool->of_client, affiliations->talkgroup->group, on_changed,
				       entry);
	else
		entry->affiliation = affiliation_add(
			pool->of_server, affiliations->talkgroup->group, user, on_changed, entry);
	osmo_timer_setup(&entry->idle, on_idle, entry);
	talloc_set_destructor(entry, entry_destroy);
	llist_add(&entry->in_list, &affiliations->list);
	pool->radio_count += *radio != '\0';
	return entry;
}

void affiliations_pool_renew(struct affiliations_pool *pool)
{
	if (pool->of_client)
		client_affiliation_renew(pool->of_client);
	else
		affiliation_set_renew(pool->of_server);
}

void affiliations_init(struct affiliations *affiliations, struct affiliations_pool *pool,
		       const struct talkgroup_config *talkgroup, affiliations_settled_fn *settled,
		       void *user)
{
	*affiliations = (struct affiliations){ pool, talkgroup, LLIST_HEAD_INIT(affiliations->list),
					       settled, user };
	if (mode_of(affiliations) == AFFILIATE_GATEWAY)
		find_or_add(affiliations, "");
}

void affiliations_radio_seen(struct affiliations *affiliations, const char *radio)
{
	struct entry *entry = mode_of(affiliations) == AFFILIATE_PER_RADIO
				      ? find_or_add(affiliations, radio)
				      : NULL;

	if (entry && !entry->pinned)
		clock_timer_start(&entry->idle,
				  affiliations->talkgroup->system->affiliation_idle_ms);
}

void affiliations_pin(struct affiliations *affiliations, const char *radio)
{
	struct entry *entry = mode_of(affiliations) == AFFILIATE_PER_RADIO
				      ? find_or_add(affiliations, radio)
				      : NULL;

	if (!entry)
		return;
	entry->pinned = true;
	osmo_timer_del(&entry->idle);
}

bool affiliations_has_user(const struct affiliations *affiliations, const char *user)
{
	const struct entry *entry;

	llist_for_each_entry(entry, &affiliations->list, in_list) {
		if (mcptt_id_equal(entry->user, user))
			return true;
	}
	return false;
}

bool affiliations_is_new(const struct affiliations *affiliations, const char *radio)
{
	const struct entry *entry = find(affiliations, radio);

	return mode_of(affiliations) == AFFILIATE_PER_RADIO && entry &&
	       entry->state == AFFILIATION_PENDING;
}

int affiliations_renew(struct affiliations *affiliations, const char *radio)
{
	struct entry *entry = find(affiliations, radio);

	if (entry && entry->affiliation)
		affiliation_renew(entry->affiliation);
	else if (entry)
		affiliations_pool_renew(affiliations->pool);
	return entry ? 0 : -ENOENT;
}

void affiliations_client_id(const struct affiliations *affiliations, const char *radio,
			    char id[SIP_URI_SIZE])
{
	char user[SIP_URI_SIZE];

	radio_to_system_user(affiliations->pool->config, affiliations->talkgroup->system,
			     stand_in(affiliations, radio), user);
	mcptt_id_client_uuid(id, user);
}

const char *affiliations_state(const struct affiliations *affiliations)
{
	static const int rank[] = { [AFFILIATION_FAILED] = 0,
				    [AFFILIATION_PENDING] = 1,
				    [AFFILIATION_UNCONFIRMED] = 2,
				    [AFFILIATION_CONFIRMED] = 3 };
	const struct entry *entry, *best = NULL;

	llist_for_each_entry(entry, &affiliations->list, in_list) {
		if (!best || rank[entry->state] > rank[best->state])
			best = entry;
	}
	return best ? affiliation_state_name(best->state) : "none";
}

void affiliations_follow(struct affiliations *affiliations,
			 const struct talkgroup_config *talkgroup)
{
	char radio[RADIO_ID_SIZE], user[SIP_URI_SIZE];
	struct entry *entry, *next;

	affiliations->talkgroup = talkgroup;
	llist_for_each_entry_safe(entry, next, &affiliations->list, in_list) {
		bool was_pinned = entry->pinned, is_another;

		OSMO_STRLCPY_ARRAY(radio, entry->radio);
		radio_to_user(affiliations->pool->config, radio, user);
		is_another = !mcptt_id_equal(user, entry->user);
		entry->pinned = false;
		if (is_another)
			withdraw(entry);
		if (is_another || was_pinned)
			affiliations_radio_seen(affiliations, radio);
	}
}

void affiliations_withdraw(struct affiliations *affiliations)
{
	struct entry *entry, *next;

	llist_for_each_entry_safe(entry, next, &affiliations->list, in_list)
		withdraw(entry);
}
