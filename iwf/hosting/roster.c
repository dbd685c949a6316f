/* Who is affiliated, on which devices, and who is told of that (TS 24.379 9.2.2.3). */
#include <strings.h>

#include "iwf/hosting/internal.h"
#include "sip/mcptt/body/id.h"
#include "sip/notifier.h"

#define NOT_AFFILIATED "it is no longer affiliated"
#define MAX_WATCHERS 4 /* of one user; the oldest gives way */

struct watcher {
	struct llist_head in_user;
	struct user *user;
	struct sip_notifier *notifier;
};

static const struct sip_reply no_room = {
	.status = 486,
	.warning = WARNING_TOO_MANY_AFFILIATIONS,
	.why = "the user has too many devices, or the group too many users"
};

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

/* The radios behind a gateway come and go, so one that has left nothing behind gives way. */
static bool make_room(struct group *group)
{
	struct user *user;

	if (group->user_count < HOSTING_MAX_USERS)
		return true;
	for_each_user(user, group) {
		if (llist_empty(&user->devices) && llist_empty(&user->watchers)) {
			llist_del(&user->in_group);
			talloc_free(user);
			group->user_count--;
			return true;
		}
	}
	return false;
}

struct user *hosting_roster_user(struct group *group, const char *uri,
				 const struct member_config *member)
{
	struct user *user = hosting_roster_find(group, uri);
	struct mcptt_id parsed;

	if (user || !make_room(group))
		return user;
	user = talloc(group, struct user);
	OSMO_ASSERT(user);
	mcptt_id_parse(&parsed, uri, NULL);
	*user = (struct user){ .group = group,
			       .member = member,
			       .system = mcptt_systems_find(group->hosting->side, member->system),
			       .uri = talloc_strdup(user, uri),
			       .key = talloc_strdup(user, parsed.key),
			       .location = member->location };
	INIT_LLIST_HEAD(&user->devices);
	INIT_LLIST_HEAD(&user->watchers);
	llist_add_tail(&user->in_group, &group->users);
	group->user_count++;
	return user;
}

/* A client ID that either side has left out matches any. */
static struct device *device_of(const struct user *user, const char *client_id)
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

/* TS 24.379 6.3.6. A gateway that is affiliated once for all its radios lends them its client ID.
 */
struct device *hosting_roster_find_device(const struct group *group, const char *user,
					  const struct member_config *member, const char *client_id)
{
	const struct user *other = hosting_roster_find(group, user);
	struct device *device = other ? device_of(other, client_id) : NULL;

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
	hosting_invitation_forget(device);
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
	hosting_invitation_init(device);
	llist_add_tail(&device->in_user, &user->devices);
	talloc_set_destructor(device, device_destroy);
	return device;
}

static void remove_device(struct device *device, const char *reason)
{
	struct group_call *call = device->user->group->call;
	struct participant *participant, *next;

	if (call) {
		llist_for_each_entry_safe(participant, next, &call->participants, in_call) {
			if (participant->device == device)
				hosting_participant_leave(participant, reason);
		}
		hosting_call_review(call);
	}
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

bool hosting_roster_affiliate(struct group *group, struct sender *sender, struct sip_reply *reply)
{
	struct user *user;

	if (sender->device)
		return true;
	user = hosting_roster_user(group, sender->user, sender->member);
	sender->device = user ? hosting_roster_add_device(user, sender->client_id) : NULL;
	if (!sender->device) {
		*reply = no_room;
		return false;
	}
	hosting_roster_changed(user);
	hosting_alerts_tell(sender->device);
	return true;
}

void hosting_roster_return_borrowed(struct group *group)
{
	struct user *user;

	for_each_user(user, group) {
		struct device *device =
			llist_first_entry_or_null(&user->devices, struct device, in_user);

		if (device && device->borrowed) {
			remove_device(device, NOT_AFFILIATED);
			hosting_roster_changed(user);
		}
	}
}

/* 10.1.1.4.6 */
void hosting_call_catch_up(struct device *device)
{
	struct group *group = device->user->group;

	if ((group->config->late_remedies & LATE_BY_MESSAGE) && group->level != URGENCY_NORMAL)
		hosting_notice_state(device);
	if (group->call)
		hosting_call_invite(group->call, device);
}

/* A device that has given no client ID is taken for one of those listed. */
static bool lists(const struct presence *presence, const struct user *user, const char *client_id)
{
	for (size_t i = 0; presence && i < presence->count; i++) {
		if ((!*client_id || !strcasecmp(presence->entries[i].affiliate, client_id)) &&
		    mcptt_id_equal(presence->entries[i].tuple, user->uri))
			return true;
	}
	return false;
}

/* The body lists all the user's clients. One that is listed again may have restarted. */
static void set_devices(struct user *user, const struct presence *presence)
{
	struct device *device, *next;

	llist_for_each_entry_safe(device, next, &user->devices, in_user) {
		if (!lists(presence, user, device->client_id) && !device->borrowed)
			remove_device(device, NOT_AFFILIATED);
	}
	for (size_t i = 0; presence && i < presence->count; i++) {
		const char *client_id = presence->entries[i].affiliate;

		if (!mcptt_id_equal(presence->entries[i].tuple, user->uri))
			continue;
		device = device_of(user, client_id);
		if (device && !*device->client_id) {
			device->borrowed = false;
			talloc_free(device->client_id);
			device->client_id = talloc_strdup(device, client_id);
		}
		if (!device)
			device = hosting_roster_add_device(user, client_id);
		if (device)
			hosting_notices_offer_again(device);
		if (device && !device->in_call) {
			hosting_alerts_tell(device);
			hosting_call_catch_up(device);
		} else if (device) {
			hosting_call_probe(user->group->call, device);
		}
	}
	hosting_roster_changed(user);
}

/* 9.2.2.3.3 */
void hosting_affiliation_take_publish(struct group *group, const struct sender *sender,
				      const struct sip_message *request, struct sip_reply *reply)
{
	const struct presence *presence =
		request->expires == EXPIRES_NOW ? NULL : request->content.presence;
	struct user *user = hosting_roster_user(group, sender->user, sender->member);

	if (request->expires == EXPIRES_SOON) {
		*reply =
			(struct sip_reply){ .status = 423,
					    .why = "an affiliation must have Expires: 4294967295" };
	} else if (!presence && request->expires != EXPIRES_NOW) {
		*reply = (struct sip_reply){ .status = 400, .why = "there is no presence body" };
	} else if (!user || (presence && presence->count > HOSTING_MAX_DEVICES)) {
		*reply = no_room;
	} else {
		*reply = (struct sip_reply){ .status = 200 };
		if (request->content.presence)
			OSMO_STRLCPY_ARRAY(user->publication_id,
					   request->content.presence->publication_id);
		if (request->content.location && request->content.location->known)
			user->location = *request->content.location;
		set_devices(user, presence);
	}
}

/* 9.2.2.3.5 */
static bool describe(void *data, void *ctx, struct sip_content *content)
{
	const struct user *user = ((struct watcher *)data)->user;
	struct presence_entry *entries =
		talloc_zero_array(ctx, struct presence_entry, HOSTING_MAX_DEVICES);
	struct presence presence = { .entity = user->group->config->uri,
				     .publication_id = user->publication_id,
				     .entries = entries };
	const struct device *device;

	OSMO_ASSERT(entries);
	entries[0].tuple = user->uri;
	for_each_device(device, user)
		entries[presence.count++] =
			(struct presence_entry){ .tuple = user->uri,
						 .affiliate = device->client_id };
	presence.count = OSMO_MAX(presence.count, 1);
	content->presence = talloc_memdup(ctx, &presence, sizeof(presence));
	return false;
}

static void drop_watcher(void *data)
{
	llist_del(&((struct watcher *)data)->in_user);
	talloc_free(data);
}

void hosting_affiliation_eject(struct user *user, const char *reason)
{
	struct group_call *call = user->group->call;
	struct participant *participant, *following;
	struct watcher *watcher, *next;
	struct device *device;

	if (call) {
		llist_for_each_entry_safe(participant, following, &call->participants, in_call) {
			if (participant->device->user == user)
				hosting_participant_leave(participant, reason);
		}
	}
	llist_for_each_entry_safe(watcher, next, &user->watchers, in_user)
		sip_notifier_end(watcher->notifier);
	for_each_device(device, user)
		hosting_notices_start_over(device);
}

void hosting_affiliation_remove(struct user *user, const char *reason)
{
	struct device *device, *next;
	bool was_affiliated = !llist_empty(&user->devices);

	llist_for_each_entry_safe(device, next, &user->devices, in_user)
		remove_device(device, reason);
	if (was_affiliated)
		hosting_roster_changed(user);
	hosting_affiliation_eject(user, reason);
	llist_del(&user->in_group);
	user->group->user_count--;
	talloc_free(user);
}

/* 9.2.2.3.4 */
void hosting_affiliation_take_subscribe(struct group *group, const struct sender *sender,
					struct sip_inbound *inbound, struct sip_reply *reply)
{
	static const struct sip_notifier_events events = { describe, drop_watcher };
	struct user *user = hosting_roster_user(group, sender->user, sender->member);
	struct watcher *watcher;

	if (!user) {
		*reply = (struct sip_reply){ .status = 486, .why = "the group has too many users" };
		return;
	}
	watcher = talloc_zero(user, struct watcher);
	OSMO_ASSERT(watcher);
	watcher->user = user;
	llist_add_tail(&watcher->in_user, &user->watchers);
	watcher->notifier = sip_notifier_adopt(watcher, user->system->peer, inbound, "presence",
					       &events, watcher);
	if (!watcher->notifier)
		drop_watcher(watcher);
	else if (llist_count(&user->watchers) > MAX_WATCHERS)
		drop_watcher(llist_first_entry(&user->watchers, struct watcher, in_user));
}
