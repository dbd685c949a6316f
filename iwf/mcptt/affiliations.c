#include "iwf/mcptt/affiliations.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

struct member {
	struct llist_head in_list;
	struct members *members;
	char radio[RADIO_ID_SIZE];
	const char *user;
	struct affiliation *affiliation;
	enum affiliation_state state;
	bool pinned;
	struct osmo_timer_list idle;
};

static enum affiliation_mode mode_of(const struct members *members)
{
	return members->talkgroup->system->affiliation;
}

static const char *stand_in(const struct members *members, const char *radio)
{
	return mode_of(members) == AFFILIATE_PER_RADIO ? radio : "";
}

static struct member *find(const struct members *members, const char *radio)
{
	struct member *member;

	llist_for_each_entry(member, &members->list, in_list) {
		if (!strcmp(member->radio, stand_in(members, radio)))
			return member;
	}
	return NULL;
}

static void log_member(const struct members *members, const char *radio, enum log_level level,
		       const char *state, const char *reason)
{
	const struct talkgroup_config *talkgroup = members->talkgroup;
	char user[SIP_URI_SIZE];

	radio_to_system_user(members->pool->config, talkgroup->system, radio, user);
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
	struct member *member = user;

	if (state != member->state)
		log_member(member->members, member->radio, levels[state],
			   affiliation_state_name(state), reason);
	member->state = state;
	member->members->settled(member->members->user, member->radio);
}

static void withdraw(struct member *member)
{
	if (member->affiliation)
		affiliation_withdraw(member->affiliation);
	else if (member->members->pool->of_client)
		client_affiliation_remove(member->members->pool->of_client, member);
	llist_del(&member->in_list);
	member->members->pool->radio_count -= *member->radio != '\0';
	talloc_free(member);
}

static void on_idle(void *data)
{
	struct member *member = data;

	log_member(member->members, member->radio, LEVEL_INFO, "withdrawn",
		   "the radio was not heard for affiliation-idle");
	withdraw(member);
}

static int member_destroy(struct member *member)
{
	osmo_timer_del(&member->idle);
	return 0;
}

static struct member *find_or_add(struct members *members, const char *radio)
{
	struct member_pool *pool = members->pool;
	struct member *member = find(members, radio);
	char user[SIP_URI_SIZE];

	if (member)
		return member;
	if (*radio && pool->radio_count == MEMBERS_MAX_RADIOS) {
		if (log_limit_pass(&pool->overflow))
			log_member(members, radio, LEVEL_ERROR, "failed",
				   "the limit of " OSMO_STRINGIFY_VAL(
					   MEMBERS_MAX_RADIOS) " is reached");
		return NULL;
	}
	member = talloc_zero(pool->ctx, struct member);
	OSMO_ASSERT(member);
	member->members = members;
	OSMO_STRLCPY_ARRAY(member->radio, radio);
	radio_to_user(pool->config, radio, user);
	member->user = talloc_strdup(member, user);
	if (pool->of_client)
		client_affiliation_add(pool->of_client, members->talkgroup->group, on_changed,
				       member);
	else
		member->affiliation = affiliation_add(pool->affiliations, members->talkgroup->group,
						      user, on_changed, member);
	osmo_timer_setup(&member->idle, on_idle, member);
	talloc_set_destructor(member, member_destroy);
	llist_add(&member->in_list, &members->list);
	pool->radio_count += *radio != '\0';
	return member;
}

void member_pool_renew(struct member_pool *pool)
{
	if (pool->of_client)
		client_affiliation_renew(pool->of_client);
	else
		affiliation_set_renew(pool->affiliations);
}

void members_init(struct members *members, struct member_pool *pool,
		  const struct talkgroup_config *talkgroup, members_settled_fn *settled, void *user)
{
	*members =
		(struct members){ pool, talkgroup, LLIST_HEAD_INIT(members->list), settled, user };
	if (mode_of(members) == AFFILIATE_GATEWAY)
		find_or_add(members, "");
}

void members_heard(struct members *members, const char *radio)
{
	struct member *member =
		mode_of(members) == AFFILIATE_PER_RADIO ? find_or_add(members, radio) : NULL;

	if (member && !member->pinned)
		clock_timer_start(&member->idle, members->talkgroup->system->affiliation_idle_ms);
}

void members_pin(struct members *members, const char *radio)
{
	struct member *member =
		mode_of(members) == AFFILIATE_PER_RADIO ? find_or_add(members, radio) : NULL;

	if (!member)
		return;
	member->pinned = true;
	osmo_timer_del(&member->idle);
}

bool members_has_user(const struct members *members, const char *user)
{
	const struct member *member;

	llist_for_each_entry(member, &members->list, in_list) {
		if (mcptt_id_equal(member->user, user))
			return true;
	}
	return false;
}

bool members_is_new(const struct members *members, const char *radio)
{
	const struct member *member = find(members, radio);

	return mode_of(members) == AFFILIATE_PER_RADIO && member &&
	       member->state == AFFILIATION_PENDING;
}

bool members_renew(struct members *members, const char *radio)
{
	struct member *member = find(members, radio);

	if (member && member->affiliation)
		affiliation_renew(member->affiliation);
	else if (member)
		member_pool_renew(members->pool);
	return member;
}

void members_client_id(const struct members *members, const char *radio, char id[SIP_URI_SIZE])
{
	char user[SIP_URI_SIZE];

	radio_to_system_user(members->pool->config, members->talkgroup->system,
			     stand_in(members, radio), user);
	affiliation_client_id(id, user);
}

const char *members_state(const struct members *members)
{
	static const int rank[] = { [AFFILIATION_FAILED] = 0,
				    [AFFILIATION_PENDING] = 1,
				    [AFFILIATION_UNCONFIRMED] = 2,
				    [AFFILIATION_CONFIRMED] = 3 };
	const struct member *member, *best = NULL;

	llist_for_each_entry(member, &members->list, in_list) {
		if (!best || rank[member->state] > rank[best->state])
			best = member;
	}
	return best ? affiliation_state_name(best->state) : "none";
}

void members_follow(struct members *members, const struct talkgroup_config *talkgroup)
{
	char radio[RADIO_ID_SIZE], user[SIP_URI_SIZE];
	struct member *member, *next;

	members->talkgroup = talkgroup;
	llist_for_each_entry_safe(member, next, &members->list, in_list) {
		bool was_pinned = member->pinned, is_another;

		OSMO_STRLCPY_ARRAY(radio, member->radio);
		radio_to_user(members->pool->config, radio, user);
		is_another = !mcptt_id_equal(user, member->user);
		member->pinned = false;
		if (is_another)
			withdraw(member);
		if (is_another || was_pinned)
			members_heard(members, radio);
	}
}

void members_withdraw(struct members *members)
{
	struct member *member, *next;

	llist_for_each_entry_safe(member, next, &members->list, in_list)
		withdraw(member);
}
