#include "iwf/hosting/affiliation.h"

#include <strings.h>

#include "iwf/hosting/alerts.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/invitation.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/requests.h"
#include "iwf/hosting/roster.h"
#include "iwf/mcptt/system.h"

#define MAX_WATCHERS 4 /* of one user; the oldest gives way */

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
	hosting_invitation_forget(device);
	hosting_roster_drop_device(device);
}

/*
 * Whether a PUBLISH lists this device of the user. A device that has given no client ID matches any
 * that is listed.
 */
static bool lists(const struct presence *presence, const struct user *user, const char *client_id)
{
	for (size_t i = 0; presence && i < presence->count; i++) {
		if ((!*client_id || !strcasecmp(presence->entries[i].affiliate, client_id)) &&
		    mcptt_id_equal(presence->entries[i].tuple, user->uri))
			return true;
	}
	return false;
}

/*
 * Makes the user's devices those that a PUBLISH lists. A device that is listed again may have
 * restarted, so it is told again all that stands.
 */
static void set_devices(struct user *user, const struct presence *presence)
{
	struct device *device, *next;

	llist_for_each_entry_safe(device, next, &user->devices, in_user) {
		if (!lists(presence, user, device->client_id) && !device->borrowed)
			remove_device(device, "it is no longer affiliated");
	}
	for (size_t i = 0; presence && i < presence->count; i++) {
		const char *client_id = presence->entries[i].affiliate;

		if (!mcptt_id_equal(presence->entries[i].tuple, user->uri))
			continue;
		device = hosting_roster_device_of(user, client_id);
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

/* TS 24.379 9.2.2.3.3 */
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
		*reply = HOSTING_NO_ROOM_TO_AFFILIATE;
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

/* Fills in a NOTIFY with the user's devices (TS 24.379 9.2.2.3.5). */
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

/* TS 24.379 9.2.2.3.4 */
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
