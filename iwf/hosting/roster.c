#include "iwf/hosting/roster.h"

#include <errno.h>
#include <strings.h>

#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/persist.h"

struct user *hosting_roster_find(const struct group *group, const char *uri)
{
	struct mcptt_id parsed;
	struct user *user;

	if (mcptt_id_parse(&parsed, uri, NULL))
		return NULL;
	for_each_user(user, group) {
		if (!strcmp(user->key, parsed.key))
			return user;
	}
	return NULL;
}

/*
 * Makes room for one more user. The radios behind a gateway come and go, so at the limit a user
 * with no device and no subscription is forgotten. Returns 0 or -ENOSPC.
 */
static int make_room(struct group *group)
{
	struct user *user;

	if (group->user_count < HOSTING_MAX_USERS)
		return 0;
	for_each_user(user, group) {
		if (llist_empty(&user->devices) && llist_empty(&user->watchers)) {
			llist_del(&user->in_group);
			talloc_free(user);
			group->user_count--;
			return 0;
		}
	}
	return -ENOSPC;
}

struct user *hosting_roster_user(struct group *group, const char *uri,
				 const struct member_config *member)
{
	struct user *user = hosting_roster_find(group, uri);
	struct mcptt_id parsed;

	if (user || make_room(group))
		return user;
	user = talloc(group, struct user);
	OSMO_ASSERT(user);
	mcptt_id_parse(&parsed, uri, NULL);
	*user = (struct user){ .group = group,
			       .member = member,
			       .system =
				       mcptt_systems_find(group->hosting->systems, member->system),
			       .uri = talloc_strdup(user, uri),
			       .key = talloc_strdup(user, parsed.key),
			       .location = member->location };
	INIT_LLIST_HEAD(&user->devices);
	INIT_LLIST_HEAD(&user->watchers);
	llist_add_tail(&user->in_group, &group->users);
	group->user_count++;
	return user;
}

struct device *hosting_roster_device_of(const struct user *user, const char *client_id)
{
	struct device *device, *unnamed = NULL;

	for_each_device(device, user) {
		if (!strcasecmp(device->client_id, client_id))
			return device;
		if (!*device->client_id || !*client_id)
			unnamed = device;
	}
	return unnamed;
}

/*
 * TS 24.379 6.3.6. A gateway that is affiliated once for all its radios lends them its client ID.
 */
struct device *hosting_roster_find_device(const struct group *group, const char *user,
					  const struct member_config *member, const char *client_id)
{
	const struct user *other = hosting_roster_find(group, user);
	struct device *device = other ? hosting_roster_device_of(other, client_id) : NULL;

	if (device || !*client_id)
		return device;
	for_each_user(other, group) {
		for_each_device(device, other) {
			if (other->member->system == member->system &&
			    !strcasecmp(device->client_id, client_id))
				return device;
		}
	}
	return NULL;
}

bool hosting_roster_answers_for(const struct group *group, const char *user,
				const struct member_config *member, const char *other)
{
	return mcptt_id_equal(user, other) || (member->type == MEMBER_GATEWAY &&
					       groups_find_member(group->config, other) == member);
}

static int device_destroy(struct device *device)
{
	hosting_notices_close(device);
	osmo_timer_del(&device->invitation.timer);
	return 0;
}

struct device *hosting_roster_add_device(struct user *user, const char *client_id)
{
	struct device *device;

	if (llist_count(&user->devices) == HOSTING_MAX_DEVICES)
		return NULL;
	device = talloc(user, struct device);
	OSMO_ASSERT(device);
	*device = (struct device){ .user = user, .client_id = talloc_strdup(device, client_id) };
	hosting_notices_init(device);
	llist_add_tail(&device->in_user, &user->devices);
	talloc_set_destructor(device, device_destroy);
	return device;
}

void hosting_roster_drop_device(struct device *device)
{
	llist_del(&device->in_user);
	talloc_free(device);
}

int hosting_roster_count_affiliated(const struct group *group)
{
	const struct user *user;
	int count = 0;

	for_each_user(user, group)
		count += !llist_empty(&user->devices);
	return count;
}

void hosting_roster_changed(struct user *user)
{
	struct watcher *watcher;

	hosting_log(user->group, LEVEL_INFO, "member.affiliation", LOG_TEXT("user", user->uri),
		    LOG_TEXT("name", *user->member->name ? user->member->name : NULL),
		    LOG_NUMBER("devices", llist_count(&user->devices)));
	hosting_persist_user(user);
	llist_for_each_entry(watcher, &user->watchers, in_user)
		sip_notifier_changed(watcher->notifier);
}

/* TS 22.179 6.2.1.1 */
void hosting_roster_borrow_required(struct group *group)
{
	for (unsigned int i = 0; i < group->config->member_count; i++) {
		const struct member_config *member = &group->config->members[i];
		struct user *user = member->required == REQUIRED_ALWAYS
					    ? hosting_roster_user(group, member->user, member)
					    : NULL;

		if (user && llist_empty(&user->devices)) {
			hosting_roster_add_device(user, "")->borrowed = true;
			hosting_roster_changed(user);
		}
	}
}

void hosting_roster_return_borrowed(struct group *group)
{
	struct user *user;

	for_each_user(user, group) {
		struct device *device =
			llist_first_entry_or_null(&user->devices, struct device, in_user);

		if (device && device->borrowed) {
			hosting_roster_drop_device(device);
			hosting_roster_changed(user);
		}
	}
}
