/*
 * The MESSAGEs that tell a device of the group's state and of alerts (TS 24.379 6.3.3.1.11, .12 and
 * .20).
 *
 * A device has at most one notice on each subject, and a newer word replaces the older. Subjects do
 * not wait for one another. On one subject, a try waits until the one before it is answered or
 * overdue. An overdue try stays open, so its answer still counts. If it said what is no longer so,
 * it may have arrived last, and the present word is sent again.
 */
#include "iwf/hosting/notices.h"

#include <errno.h>

#include "iwf/hosting/bodies.h"
#include "iwf/hosting/debt.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/radio_alerts.h"
#include "iwf/mcptt/system.h"

/* How many tries may be on the wire to one device, and not yet overdue. */
#define MAX_FIRST_TRIES 16
#define MAX_REPEATS 4
/* How many tries of one word may go unanswered before the next waits for one of them to end. */
#define MAX_UNANSWERED 3

enum notice_kind {
	NOTICE_STATE,	/* of the group */
	NOTICE_ALERT,	/* of one user, or its cancel */
	NOTICE_RECEIPT, /* for a MESSAGE that the device sent */
};

enum notice_state {
	NOTICE_STORING, /* a receipt that waits for the disk */
	NOTICE_OWED,
	NOTICE_REFUSED,	 /* finally; it is kept for the status */
	NOTICE_ACCEPTED, /* it is kept while any of its tries is open */
};

/* What a MESSAGE says of the group. Two that differ must not arrive in the wrong order. */
struct word {
	enum urgency level;
	bool alert_stands;
};

struct notice {
	struct llist_head in_device;
	struct device *device;
	enum notice_kind kind;
	const char *subject; /* tells it from the device's other notices of its kind */
	enum notice_state state;

	bool may_believe[URGENCY_COUNT]; /* the states of the group that the device may be in */
	struct group_alert alert;	 /* for a receipt, only the user is set */
	bool stands;
	char by[SIP_URI_SIZE];	     /* who raised or cancelled the alert, or is owed the receipt */
	const char *client_id;	     /* that a receipt echoes */
	struct indicators confirmed; /* the indicators that a receipt answers */
	void *storing;		     /* freeing it ends the wait for the disk */

	struct llist_head tries; /* that are open, the oldest first */
	bool has_left;		 /* the present word has been sent at least once */
	int64_t due_ms;
	struct retry retry;
	const char *failure; /* the latest, or NULL */
};

/* One MESSAGE that awaits its final response. */
struct notice_try {
	struct llist_head in_notice;
	struct notice *notice;
	struct sip_query *query;
	struct word word;
	int64_t sent_ms;
	bool is_repeat;
	bool superseded; /* its answer cannot settle the notice, which has since been renewed */
};

#define for_each_notice(each, device) llist_for_each_entry(each, &(device)->notices, in_device)
#define for_each_try(each, notice) llist_for_each_entry(each, &(notice)->tries, in_notice)

static struct group *group_of(const struct notice *notice)
{
	return notice->device->user->group;
}

static void send_soon(struct device *device)
{
	clock_timer_start(&device->notice_timer, 0);
}

static void drop(struct notice *notice)
{
	llist_del(&notice->in_device);
	talloc_free(notice);
}

static bool cancels_alert(const struct notice *notice)
{
	return notice->kind == NOTICE_ALERT && !notice->stands;
}

/* Whether the device may be in this state, or may yet be put in it by an outdated try that is open.
 */
static bool may_end_up_in(const struct notice *notice, enum urgency level)
{
	const struct notice_try *try;

	for_each_try(try, notice) {
		if (notice->kind == NOTICE_STATE && try->word.level == level &&
		    level != group_of(notice)->level)
			return true;
	}
	return notice->may_believe[level];
}

/* Whether it cancels an alert that the device may have, or may yet get from a try that is open. */
static bool owes_cancel(const struct notice *notice)
{
	const struct notice_try *try;

	if (!cancels_alert(notice))
		return false;
	for_each_try(try, notice) {
		if (try->word.alert_stands)
			return true;
	}
	return notice->state != NOTICE_ACCEPTED;
}

/* Whether the store has the notice. What stands is told again after a restart anyway. */
static bool is_saved(const struct notice *notice)
{
	return owes_cancel(notice) || may_end_up_in(notice, URGENCY_IMMINENT_PERIL) ||
	       may_end_up_in(notice, URGENCY_EMERGENCY);
}

/* Saves the cancels that have not got through to the device, with the rest of its user's row. */
static void save(struct device *device)
{
	json_t *cancels = json_array();
	const struct notice *notice;

	for_each_notice(notice, device) {
		if (owes_cancel(notice))
			json_array_append_new(cancels,
					      json_pack("{ss ss}", "alert", notice->alert.user,
							"by", notice->by));
		for (enum urgency level = URGENCY_NORMAL + 1; level < URGENCY_COUNT; level++) {
			if (may_end_up_in(notice, level))
				json_array_append_new(
					cancels, json_pack("{ss}", "state", urgency_name(level)));
		}
	}
	json_decref(device->cancels);
	device->cancels = cancels;
	hosting_persist_user(device->user);
}

static const char *name_of(const struct notice *notice)
{
	static const char *const names[] = {
		[NOTICE_STATE] = "state", [NOTICE_ALERT] = "alert", [NOTICE_RECEIPT] = "receipt"
	};

	return cancels_alert(notice) ? "cancel" : names[notice->kind];
}

/* Returns what the notice would say if it left now. */
static struct word word_of(const struct notice *notice)
{
	const struct group *group = group_of(notice);
	struct word word = { .alert_stands = notice->stands };

	if (notice->kind == NOTICE_STATE)
		word.level = group->level;
	if (notice->confirmed.emergency && group->level == URGENCY_EMERGENCY)
		word.level = URGENCY_EMERGENCY;
	if (notice->confirmed.alert)
		word.alert_stands = hosting_group_find_alert(group, notice->alert.user);
	return word;
}

/* Makes the notice owed afresh. Only the peer's Retry-After, and a recent try, hold it back. */
static void renew(struct notice *notice)
{
	struct notice_try *try;

	for_each_try(try, notice)
		try->superseded = true;
	notice->state = NOTICE_OWED;
	notice->has_left = false;
	notice->due_ms = clock_now_ms() + retry_held_ms(&notice->retry);
	send_soon(notice->device);
}

static void settle(struct notice *notice)
{
	notice->state = NOTICE_ACCEPTED;
	notice->retry = (struct retry){ 0 };
	memset(notice->may_believe, 0, sizeof(notice->may_believe));
	talloc_free((void *)notice->failure);
	notice->failure = NULL;
}

/* Keeps the reason for the status, and logs the first failure and a final one. */
static void note_failure(struct notice *notice, const char *reason)
{
	static const char *const subjects[] = { [NOTICE_STATE] = "the group's state",
						[NOTICE_ALERT] = "an alert",
						[NOTICE_RECEIPT] = "a receipt" };
	bool goes_on = notice->state == NOTICE_OWED;

	if (!notice->failure || !goes_on)
		hosting_log(group_of(notice), LEVEL_ERROR, "member.untold",
			    LOG_TEXT("user", notice->device->user->uri),
			    LOG_TEXT("of", subjects[notice->kind]), LOG_TEXT("reason", reason),
			    LOG_TEXT("effect", goes_on ? "it is being tried again" : NULL));
	talloc_free((void *)notice->failure);
	notice->failure = talloc_strdup(notice, reason);
}

/* Takes the answer to a try whose word is the present one. */
static void take_answer(struct notice *notice, const struct notice_try *try, bool is_latest,
			const struct sip_message *response)
{
	struct retry_outcome outcome = sip_message_outcome(response);
	enum retry_verdict verdict = retry_judge(outcome);

	if (verdict == RETRY_ACCEPTED && notice->kind == NOTICE_ALERT && notice->stands)
		hosting_radio_alert_delivered(group_of(notice), notice->alert.user);
	if (try->superseded || notice->state == NOTICE_ACCEPTED)
		return;
	if (verdict == RETRY_ACCEPTED) {
		settle(notice);
	} else if (notice->state == NOTICE_OWED && verdict == RETRY_FINAL) {
		notice->state = NOTICE_REFUSED;
		note_failure(notice, response->summary);
	} else if (notice->state == NOTICE_OWED && is_latest) {
		notice->due_ms = clock_now_ms() + retry_urgent_wait_ms(&notice->retry, outcome);
		note_failure(notice, response->summary);
	}
}

/* The device may have taken an outdated word after the present one, so it is told again. */
static void correct(struct notice *notice, struct word outdated)
{
	struct device *device = notice->device;

	if (notice->kind == NOTICE_STATE)
		notice->may_believe[outdated.level] = true;
	if (notice->kind == NOTICE_RECEIPT && word_of(notice).level > outdated.level)
		hosting_notice_state(device);
	if (notice->state != NOTICE_STORING)
		renew(notice);
}

static void on_response(void *data, const struct sip_message *response)
{
	struct notice_try *try = data;
	struct notice *notice = try->notice;
	struct device *device = notice->device;
	struct retry_outcome outcome = sip_message_outcome(response);
	struct word present = word_of(notice);
	bool is_outdated =
		try->word.level != present.level || try->word.alert_stands != present.alert_stands;
	bool may_have_arrived = sip_is_success(outcome.status) || outcome.unanswered ||
				outcome.status == 408 || outcome.status == 504;
	bool is_latest = try->in_notice.next == &notice->tries, was_saved = is_saved(notice);

	try->query = NULL;
	if (!is_outdated)
		take_answer(notice, try, is_latest, response);
	else if (may_have_arrived || (notice->state == NOTICE_OWED && !try->superseded))
		correct(notice, try->word);
	/* A Retry-After holds for the subject, whatever has become of the try that drew it. */
	if (notice->state == NOTICE_OWED && outcome.after_ms &&
	    retry_judge(outcome) == RETRY_NOT_NOW && !retry_held_ms(&notice->retry))
		notice->due_ms = clock_now_ms() + retry_urgent_wait_ms(&notice->retry, outcome);
	talloc_free(try);
	if (was_saved != is_saved(notice))
		save(device);
	if (notice->state == NOTICE_ACCEPTED && llist_empty(&notice->tries))
		drop(notice);
	send_soon(device);
}

/* Returns the indicators that tell of this state, and end any other that the device may believe. */
static struct indicators state_indicators(const struct notice *notice, enum urgency level)
{
	bool peril = notice->may_believe[URGENCY_IMMINENT_PERIL];
	struct indicators indicators =
		hosting_body_indicators(peril ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL, level);

	if (notice->may_believe[URGENCY_EMERGENCY] && level != URGENCY_EMERGENCY)
		indicators.emergency = INDICATOR_FALSE;
	return indicators;
}

/* 6.3.3.1.20 and 12.1.3.3. The cancel of an emergency that has begun again is not confirmed. */
static struct mcptt_info compose_receipt(const struct notice *notice, struct word word)
{
	struct mcptt_info info = { 0 };

	OSMO_STRLCPY_ARRAY(info.request_uri, notice->by);
	OSMO_STRLCPY_ARRAY(info.client_id, notice->client_id);
	if (notice->confirmed.alert) {
		info.indicators.alert = word.alert_stands ? INDICATOR_TRUE : INDICATOR_FALSE;
		info.alert_received = INDICATOR_TRUE;
	}
	if (notice->confirmed.emergency && word.level != URGENCY_EMERGENCY) {
		info.indicators.emergency = INDICATOR_FALSE;
		info.indicators.emergency_received = INDICATOR_TRUE;
	}
	return info;
}

static struct mcptt_info compose(const struct notice *notice, struct word word)
{
	struct mcptt_info info;

	if (notice->kind == NOTICE_RECEIPT)
		return compose_receipt(notice, word);
	if (notice->kind == NOTICE_STATE) {
		info = hosting_body_for(notice->device, group_of(notice)->changed_by);
		info.indicators = state_indicators(notice, word.level);
		return info;
	}
	info = hosting_body_for(notice->device, notice->by);
	info.indicators.alert = word.alert_stands ? INDICATOR_TRUE : INDICATOR_FALSE;
	if (word.alert_stands)
		OSMO_STRLCPY_ARRAY(info.organisation, notice->alert.organisation);
	else if (!mcptt_id_equal(notice->by, notice->alert.user))
		OSMO_STRLCPY_ARRAY(info.originated_by, notice->alert.user);
	return info;
}

static int try_destroy(struct notice_try *try)
{
	llist_del(&try->in_notice);
	talloc_free(try->query);
	return 0;
}

/* Sends the notice as things stand now. One that has nothing left to say is settled instead. */
static void send_try(struct notice *notice)
{
	struct word word = word_of(notice);
	struct mcptt_info info = compose(notice, word);
	struct sip_content content = { .info = &info,
				       .location =
					       notice->stands ? &notice->alert.location : NULL };
	struct notice_try *try;

	if (!info.indicators.alert && !info.indicators.emergency &&
	    !info.indicators.imminent_peril) {
		settle(notice);
		if (llist_empty(&notice->tries))
			drop(notice);
		return;
	}
	try = talloc(notice, struct notice_try);
	OSMO_ASSERT(try);
	*try = (struct notice_try){ .notice = notice,
				    .word = word,
				    .sent_ms = clock_now_ms(),
				    .is_repeat = notice->has_left };
	llist_add_tail(&try->in_notice, &notice->tries);
	talloc_set_destructor(try, try_destroy);
	notice->has_left = true;
	if (notice->kind == NOTICE_STATE)
		notice->device->messaged |= 1U << word.level;
	try->query =
		sip_peer_message(notice->device->user->system->peer, &content, on_response, try);
}

/* One round of sending to a device. */
struct round {
	int64_t now_ms;
	int64_t next_ms;      /* when the next round is needed; INT64_MAX for never */
	unsigned int room[2]; /* for more first tries, and for more repeats */
};

static void wake_at(struct round *round, int64_t when_ms)
{
	round->next_ms = OSMO_MIN(round->next_ms, when_ms);
}

/* Takes the tries that are not yet overdue out of the round's room. */
static void count_tries(struct round *round, const struct notice *notice)
{
	const struct notice_try *try;

	for_each_try(try, notice) {
		if (try->sent_ms + RETRY_OVERDUE_MS <= round->now_ms)
			continue;
		wake_at(round, try->sent_ms + RETRY_OVERDUE_MS);
		round->room[try->is_repeat] -= round->room[try->is_repeat] > 0;
	}
}

static void send_if_due(struct round *round, struct notice *notice)
{
	unsigned int unanswered = 0;
	const struct notice_try *try;

	if (notice->state != NOTICE_OWED)
		return;
	for_each_try(try, notice) {
		if (try->sent_ms + RETRY_OVERDUE_MS > round->now_ms)
			return;
		unanswered += !try->superseded;
	}
	if (unanswered && !notice->failure)
		note_failure(notice, "there is no answer yet");
	if (notice->due_ms > round->now_ms) {
		wake_at(round, notice->due_ms);
	} else if (unanswered < MAX_UNANSWERED && round->room[notice->has_left]) {
		round->room[notice->has_left]--;
		wake_at(round, round->now_ms + RETRY_OVERDUE_MS);
		/* It goes to the back, so that notices which are stuck take turns. */
		llist_move_tail(&notice->in_device, &notice->device->notices);
		send_try(notice);
	}
}

/* Whether the notice tells of a danger, as against its end. Those go first. */
static bool warns(const struct notice *notice)
{
	return notice->stands ||
	       (notice->kind == NOTICE_STATE && group_of(notice)->level != URGENCY_NORMAL);
}

/* Offers the round to each notice that is a warning, or to each that is not. */
static void send_each(struct round *round, struct device *device, bool warnings)
{
	struct notice *notice, *next;
	unsigned int left = llist_count(&device->notices);

	llist_for_each_entry_safe(notice, next, &device->notices, in_device) {
		if (!left--)
			break;
		if (warns(notice) == warnings)
			send_if_due(round, notice);
	}
}

static void send_due(void *data)
{
	struct round round = { clock_now_ms(), INT64_MAX, { MAX_FIRST_TRIES, MAX_REPEATS } };
	struct device *device = data;
	const struct notice *notice;

	if (device->user->group->hosting->stopping)
		return;
	for_each_notice(notice, device)
		count_tries(&round, notice);
	send_each(&round, device, true);
	send_each(&round, device, false);
	if (round.next_ms != INT64_MAX)
		clock_timer_start(&device->notice_timer, round.next_ms - round.now_ms);
}

static struct notice *find(const struct device *device, enum notice_kind kind, const char *subject)
{
	struct notice *notice;

	for_each_notice(notice, device) {
		if (notice->kind == kind && !strcmp(notice->subject, subject))
			return notice;
	}
	return NULL;
}

/* Returns the notice on a subject, which is now the last in line. */
static struct notice *find_or_add(struct device *device, enum notice_kind kind, const char *subject)
{
	struct notice *notice = find(device, kind, subject);

	if (notice) {
		llist_move_tail(&notice->in_device, &device->notices);
		return notice;
	}
	notice = talloc(device, struct notice);
	OSMO_ASSERT(notice);
	*notice = (struct notice){ .device = device,
				   .kind = kind,
				   .subject = talloc_strdup(notice, subject),
				   .state = NOTICE_ACCEPTED };
	INIT_LLIST_HEAD(&notice->tries);
	llist_add_tail(&notice->in_device, &device->notices);
	return notice;
}

/* Settles a notice that the device does not need. It lingers while any of its tries is open. */
static void call_off(struct notice *notice)
{
	struct device *device = notice->device;

	settle(notice);
	if (llist_empty(&notice->tries))
		drop(notice);
	save(device);
}

void hosting_notice_state(struct device *device)
{
	struct notice *notice = find_or_add(device, NOTICE_STATE, "");

	notice->may_believe[device->told] = true;
	for (enum urgency level = 0; level < URGENCY_COUNT; level++)
		notice->may_believe[level] |= device->user->group->lapsed >> level & 1;
	device->told = device->user->group->level;
	renew(notice);
	if (is_saved(notice))
		save(device);
}

void hosting_notice_state_instead_of(struct device *device, enum urgency believed)
{
	hosting_notice_state(device);
	device->told = believed;
	hosting_notice_state(device);
}

void hosting_notice_state_is_known(struct device *device)
{
	struct notice *notice = find(device, NOTICE_STATE, "");

	if (notice && notice->state == NOTICE_REFUSED)
		call_off(notice);
}

/*
 * Makes room for one more cancel, or one more receipt. At the limit, one that was refused gives
 * way. Returns 0 or -ENOSPC.
 */
static int make_room_for(struct device *device, enum notice_kind kind, unsigned int limit)
{
	struct notice *notice, *refused = NULL;
	unsigned int count = 0;

	for_each_notice(notice, device) {
		if (notice->kind != kind || notice->stands || notice->state == NOTICE_ACCEPTED)
			continue;
		count++;
		if (!refused && notice->state == NOTICE_REFUSED)
			refused = notice;
	}
	if (count < limit)
		return 0;
	if (!refused)
		return -ENOSPC;
	drop(refused);
	return 0;
}

/*
 * The newest cancel is the one to lose: its alert most likely came during the outage, and never
 * arrived, whereas the oldest are of alerts that the device has.
 */
static void lose_cancel(struct notice *notice)
{
	char of[SIP_URI_SIZE + 32];

	snprintf(of, sizeof(of), "the cancel of the alert of %s", notice->alert.user);
	hosting_log(group_of(notice), LEVEL_ERROR, "member.untold",
		    LOG_TEXT("user", notice->device->user->uri), LOG_TEXT("of", of),
		    LOG_TEXT("reason",
			     OSMO_STRINGIFY_VAL(
				     HOSTING_MAX_CANCELS) " cancels already wait for the device"),
		    LOG_TEXT("effect", "it is dropped"));
	drop(notice);
}

static void set_alert(struct notice *notice, const struct group_alert *alert, bool stands,
		      const char *by)
{
	notice->alert = *alert;
	notice->stands = stands;
	OSMO_STRLCPY_ARRAY(notice->by, by);
}

void hosting_notice_alert(struct device *device, const struct group_alert *alert, bool stands,
			  const char *by)
{
	struct mcptt_id id;
	bool has_room = stands || !make_room_for(device, NOTICE_ALERT, HOSTING_MAX_CANCELS);
	struct notice *notice = find_or_add(device, NOTICE_ALERT, mcptt_id_key(&id, alert->user));
	bool was_saved = is_saved(notice);
	bool is_owed_already = notice->state == NOTICE_OWED && notice->stands == stands &&
			       location_equal(&notice->alert.location, &alert->location);

	set_alert(notice, alert, stands, by);
	if (is_owed_already)
		return;
	if (!has_room && !was_saved) {
		lose_cancel(notice);
		return;
	}
	renew(notice);
	if (was_saved || is_saved(notice))
		save(device);
}

void hosting_notice_alert_is_known(struct device *device, const struct group_alert *alert,
				   bool stands, const char *by)
{
	struct mcptt_id id;
	struct notice *notice = find(device, NOTICE_ALERT, mcptt_id_key(&id, alert->user));

	if (!notice)
		return;
	set_alert(notice, alert, stands, by);
	call_off(notice);
}

static void on_stored(void *data, const char *trouble)
{
	(void)trouble;
	renew(data);
}

void hosting_notice_receipt(const struct sender *sender, const char *alert_user,
			    struct indicators said)
{
	struct device *device = sender->device;
	char subject[2 * SIP_URI_SIZE];
	struct mcptt_id to, of;
	struct notice *notice;
	struct notice_try *try;

	snprintf(subject, sizeof(subject), "%s %s", mcptt_id_key(&to, sender->user),
		 mcptt_id_key(&of, alert_user));
	if (!find(device, NOTICE_RECEIPT, subject) &&
	    make_room_for(device, NOTICE_RECEIPT, HOSTING_MAX_ALERTS))
		return;
	notice = find_or_add(device, NOTICE_RECEIPT, subject);
	if (notice->state == NOTICE_ACCEPTED || notice->state == NOTICE_REFUSED)
		notice->confirmed = (struct indicators){ 0 };
	if (said.alert)
		notice->confirmed.alert = said.alert;
	if (said.emergency == INDICATOR_FALSE)
		notice->confirmed.emergency = INDICATOR_FALSE;
	OSMO_STRLCPY_ARRAY(notice->by, sender->user);
	OSMO_STRLCPY_ARRAY(notice->alert.user, alert_user);
	for_each_try(try, notice)
		try->superseded = true;

	talloc_free(notice->storing);
	notice->storing = talloc_new(notice);
	notice->client_id = talloc_strdup(notice->storing, sender->client_id);
	notice->state = NOTICE_STORING;
	store_sync(device->user->group->hosting->store, notice->storing, on_stored, notice);
}

void hosting_notices_offer_again(struct device *device)
{
	struct notice *notice, *next;

	llist_for_each_entry_safe(notice, next, &device->notices, in_device) {
		if (notice->state == NOTICE_REFUSED && notice->kind == NOTICE_RECEIPT)
			drop(notice);
		else if (notice->state == NOTICE_REFUSED)
			renew(notice);
	}
}

void hosting_notices_start_over(struct device *device)
{
	struct notice *notice, *next;

	llist_for_each_entry_safe(notice, next, &device->notices, in_device) {
		while (!llist_empty(&notice->tries))
			talloc_free(
				llist_first_entry(&notice->tries, struct notice_try, in_notice));
		notice->retry = (struct retry){ 0 };
		if (notice->state == NOTICE_ACCEPTED)
			drop(notice);
		else if (notice->state != NOTICE_STORING)
			renew(notice);
	}
}

void hosting_notices_visit(const struct device *device, hosting_debt_fn *visit, void *user)
{
	const struct notice *notice;

	for_each_notice(notice, device) {
		if (notice->state != NOTICE_ACCEPTED)
			visit(user, &(struct debt){ .device = device,
						    .of = name_of(notice),
						    .alert = notice->kind == NOTICE_ALERT
								     ? notice->alert.user
								     : NULL,
						    .alert_stands = notice->stands,
						    .refused = notice->state == NOTICE_REFUSED,
						    .reason = notice->failure });
	}
}

void hosting_notices_init(struct device *device)
{
	INIT_LLIST_HEAD(&device->notices);
	device->cancels = json_array();
	osmo_timer_setup(&device->notice_timer, send_due, device);
}

void hosting_notices_close(struct device *device)
{
	osmo_timer_del(&device->notice_timer);
	json_decref(device->cancels);
}
