/* The MESSAGEs that tell a device of the group's state and of alerts (TS 24.379 6.3.3.1.11 and
 * .12). */
#include "iwf/hosting/internal.h"
#include "sip/mcptt/id.h"

#define RETRY_MS 2000

struct notice {
	struct llist_head in_device;
	/* With neither of these it is of the state, as that stands when it is sent. */
	const struct mcptt_info *receipt;
	bool is_alert;
	bool may_believe[URGENCY_COUNT]; /* the states that the device may still be in */
	struct group_alert alert;
	bool stands;
	char by[SIP_URI_SIZE];
	bool failure_logged;
};

static void drop(struct notice *notice)
{
	llist_del(&notice->in_device);
	talloc_free(notice);
}

static bool cancels_alert(const struct notice *notice)
{
	return notice->is_alert && !notice->stands;
}

static bool may_cancel(const struct notice *notice)
{
	return cancels_alert(notice) || notice->may_believe[URGENCY_IMMINENT_PERIL] ||
	       notice->may_believe[URGENCY_EMERGENCY];
}

static void on_response(void *data, const struct sip_message *response)
{
	struct device *device = data;
	struct group *group = device->user->group;
	struct notice *notice = llist_first_entry(&device->notices, struct notice, in_device);
	bool again = !notice->receipt && mcptt_system_was_away(device->user->system, response);
	bool is_saved = may_cancel(notice);

	device->query = NULL;
	if (!sip_is_success(response->status) && !notice->failure_logged)
		group_log(group, LEVEL_ERROR, "member.untold", LOG_TEXT("user", device->user->uri),
			  LOG_TEXT("of", notice->receipt    ? "a receipt"
					 : notice->is_alert ? "an alert"
							    : "the group's state"),
			  LOG_TEXT("reason", response->summary),
			  LOG_TEXT("effect", again ? "it is being tried again" : NULL));
	notice->failure_logged = true;
	if (sip_is_success(response->status) && notice->is_alert && notice->stands)
		radio_alert_delivered(group, notice->alert.user);
	if (!again)
		drop(notice);
	if (!again && is_saved)
		saved_put_user(device->user);
	clock_timer_start(&device->retry, again ? RETRY_MS : 0);
}

static struct indicators state_indicators(const struct notice *notice, enum urgency level)
{
	bool peril = notice->may_believe[URGENCY_IMMINENT_PERIL];
	struct indicators indicators =
		group_indicators(peril ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL, level);

	if (notice->may_believe[URGENCY_EMERGENCY] && level != URGENCY_EMERGENCY)
		indicators.emergency = INDICATOR_FALSE;
	return indicators;
}

static void send_first(void *data)
{
	struct device *device = data;
	const struct group *group = device->user->group;
	struct notice *notice =
		llist_first_entry_or_null(&device->notices, struct notice, in_device);
	struct mcptt_info info;
	struct sip_content content = { .info = &info };

	if (!notice || device->query || group->host->stopping)
		return;
	info = group_info_for(device, notice->is_alert ? notice->by : group->changed_by);
	if (notice->receipt) {
		info = *notice->receipt;
	} else if (!notice->is_alert) {
		info.indicators = state_indicators(notice, group->level);
	} else if (notice->stands) {
		info.indicators.alert = INDICATOR_TRUE;
		OSMO_STRLCPY_ARRAY(info.organisation, notice->alert.organisation);
		content.location = &notice->alert.location;
	} else {
		info.indicators.alert = INDICATOR_FALSE;
		if (!mcptt_id_equal(notice->by, notice->alert.user))
			OSMO_STRLCPY_ARRAY(info.originated_by, notice->alert.user);
	}
	if (!notice->is_alert && !notice->receipt && !info.indicators.emergency &&
	    !info.indicators.imminent_peril) {
		drop(notice);
		clock_timer_start(&device->retry, 0);
		return;
	}
	device->query = sip_peer_message(device->user->system->peer, &content, on_response, device);
}

/*
 * The newest cancel is the one to lose: its alert most likely came during the outage, and was never
 * sent, whereas the oldest are of alerts that the device has.
 */
static bool has_room_for(const struct device *device, const struct notice *notice)
{
	const struct notice *other;
	unsigned int cancels = 0;
	char of[SIP_URI_SIZE + 32];

	if (!cancels_alert(notice))
		return true;
	llist_for_each_entry(other, &device->notices, in_device)
		cancels += cancels_alert(other);
	if (cancels < HOST_MAX_CANCELS)
		return true;
	snprintf(of, sizeof(of), "the cancel of the alert of %s", notice->alert.user);
	group_log(device->user->group, LEVEL_ERROR, "member.untold",
		  LOG_TEXT("user", device->user->uri), LOG_TEXT("of", of),
		  LOG_TEXT("reason",
			   OSMO_STRINGIFY_VAL(
				   HOST_MAX_CANCELS) " cancels already wait for the device"),
		  LOG_TEXT("effect", "it is dropped"));
	return false;
}

/* A notice that has not left gives way to a newer one on the same subject. */
static void add(struct device *device, const struct notice *wanted)
{
	struct notice *notice = talloc_memdup(device, wanted, sizeof(*wanted)), *other, *next;
	bool is_saved = false;

	OSMO_ASSERT(notice);
	llist_for_each_entry_safe(other, next, &device->notices, in_device) {
		if (other->receipt || other->is_alert != notice->is_alert ||
		    (notice->is_alert && !mcptt_id_equal(other->alert.user, notice->alert.user)) ||
		    (device->query && other->in_device.prev == &device->notices))
			continue;
		for (enum urgency level = 0; level < URGENCY_COUNT; level++)
			notice->may_believe[level] |= other->may_believe[level];
		notice->failure_logged = other->failure_logged;
		is_saved |= may_cancel(other);
		drop(other);
	}
	if (!has_room_for(device, notice)) {
		talloc_free(notice);
		return;
	}
	llist_add_tail(&notice->in_device, &device->notices);
	clock_timer_start(&device->retry, 0);
	if (is_saved || may_cancel(notice))
		saved_put_user(device->user);
}

void notice_state(struct device *device)
{
	struct notice notice = { 0 };

	notice.may_believe[device->told] = true;
	notice.may_believe[device->user->group->lapsed] = true;
	add(device, &notice);
	device->told = device->user->group->level;
}

void notice_alert(struct device *device, const struct group_alert *alert, bool stands,
		  const char *by)
{
	struct notice notice = { .is_alert = true, .alert = *alert, .stands = stands };

	OSMO_STRLCPY_ARRAY(notice.by, by);
	add(device, &notice);
}

static void on_stored(void *data, const char *trouble)
{
	struct notice *notice = data;
	struct device *device = talloc_parent(notice);

	(void)trouble;
	if (llist_count(&device->notices) > HOST_MAX_ALERTS) {
		talloc_free(notice);
		return;
	}
	llist_add_tail(&notice->in_device, &device->notices);
	clock_timer_start(&device->retry, 0);
}

/* It says that we have the alert, so it waits for the store. It is worth one try. */
void notice_receipt(struct device *device, const struct mcptt_info *receipt)
{
	struct notice *notice = talloc_zero(device, struct notice);

	OSMO_ASSERT(notice);
	notice->receipt = talloc_memdup(notice, receipt, sizeof(*receipt));
	store_sync(device->user->group->host->store, notice, on_stored, notice);
}

void notices_save_cancels(const struct device *device, json_t *cancels)
{
	const struct notice *notice;

	llist_for_each_entry(notice, &device->notices, in_device) {
		if (cancels_alert(notice))
			json_array_append_new(cancels,
					      json_pack("{ss ss}", "alert", notice->alert.user,
							"by", notice->by));
		for (enum urgency level = URGENCY_NORMAL + 1; level < URGENCY_COUNT; level++) {
			if (notice->may_believe[level])
				json_array_append_new(
					cancels, json_pack("{ss}", "state", urgency_name(level)));
		}
	}
}

void notices_init(struct device *device)
{
	INIT_LLIST_HEAD(&device->notices);
	osmo_timer_setup(&device->retry, send_first, device);
}

void notices_close(struct device *device)
{
	TALLOC_FREE(device->query);
	osmo_timer_del(&device->retry);
}
