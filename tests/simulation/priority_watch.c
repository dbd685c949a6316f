#include "tests/simulation/priority_watch.h"

#include <dlfcn.h>
#include <sofia-sip/su.h>
#include <string.h>

#include "iwf/bridge/status.h"
#include "iwf/hosting/hosting.h"
#include "iwf/log/log.h"
#include "iwf/parts/parts.h"
#include "tests/gateway/rig/gateway.h"
#include "tests/gateway/rig/wrap.h"
#include "tests/simulation/operator.h"
#include "tests/simulation/peer/message.h"
#include "tests/simulation/peer/session.h"
#include "tests/simulation/sockets.h"

#define IN(state) (1 << (state))
#define ANY 0xff
#define ANY_RADIO "*"

/* The states are those of TS 24.379 annex G, by their numbers. The first row that fits counts. */
static const struct {
	uint8_t megc, meg, migc, mig;
	enum level level;
} rules[] = {
	/*
	 * TS 24.379 6.2.8.1.2: emergency in MEGC 2 or 3, or in MEG 2. A cancel (MEG 3) is normal,
	 * though it leaves MEGC 3.
	 */
	{ ANY, IN(3), ANY, ANY, NORMAL },
	{ IN(2) | IN(3), ANY, ANY, ANY, EMERGENCY },
	{ ANY, IN(2), ANY, ANY, EMERGENCY },
	/*
	 * TR 24.883 106.2.8.1.12: imminent peril in MIGC 2 or 3, or in MIG 2; normal in MIG 1 or 3.
	 * Both hold for the cancel of one's own call, in MIGC 3 and MIG 3, which is normal.
	 */
	{ ANY, ANY, ANY, IN(3), NORMAL },
	{ ANY, ANY, IN(2) | IN(3), ANY, PERIL },
	{ ANY, ANY, ANY, IN(2), PERIL },
	{ ANY, ANY, ANY, ANY, NORMAL },
};

/* A call of the gateway's, as its log tells of it. */
struct call {
	struct call *next;
	const char *name; /* its Call-ID, or its identity on a pre-established session */
	int group;
	const char *radio; /* the caller, or "" */
	bool ended;
};

/* The search of one talkgroup's radios for the machines that a request was sent by. */
struct search {
	const char *radio;
	bool found;
	unsigned int levels;
	const char *states;
};

static struct run_result *result;
static bool enabled;
static struct call *calls; /* the newest first */
static const char *recent_branches[64];

__typeof__(log_write) watch_log WRAPS(log_write);
__typeof__(log_write) real_log_write REAL(log_write);

static void add_machines(struct search *search, const char *whose, int megc, int meg, int migc,
			 int mig)
{
	size_t i = 0;

	while (!(rules[i].megc & IN(megc) && rules[i].meg & IN(meg) && rules[i].migc & IN(migc) &&
		 rules[i].mig & IN(mig)))
		i++;
	search->levels |= IN(rules[i].level);
	search->states = textf("%s %s in MEGC %d, MEG %d, MIGC %d, MIG %d;", search->states, whose,
			       megc, meg, migc, mig);
}

static void visit_radio(void *user, const struct radio_status *radio)
{
	struct search *search = user;
	const struct priority_states *states = &radio->states;
	bool is_the_one = !strcmp(search->radio, radio->radio);

	search->found |= is_the_one;
	if (is_the_one || !strcmp(search->radio, ANY_RADIO))
		add_machines(search, radio->radio, states->megc, states->meg, states->migc,
			     states->mig);
}

/* The status lists only the radios whose machines differ from their group's. */
static struct search read_machines(int group, const char *radio)
{
	const struct bridge *bridge = gateway_rig_parts()->bridge;
	struct talkgroup_status view = bridge_talkgroup_status(bridge, group);
	struct search search = { .radio = radio, .states = "" };

	bridge_visit_radios(bridge, group, visit_radio, &search);
	if (!search.found)
		add_machines(&search, "the group", 1, view.meg, 1, view.mig);
	return search;
}

/* TS 24.379 6.3.3.1.19: a controlling function follows the group's state. */
static struct search read_hosted_state(int group)
{
	json_t *status = json_object();
	const char *state;
	struct search search = { 0 };

	hosting_status(gateway_rig_parts()->hosting, status, false);
	state = operator_text(json_array_get(json_object_get(status, "groups"), group), "state");
	search.states = textf(" the group in the state %s", state);
	for (enum level level = NORMAL; level < LEVELS; level++)
		search.levels |= !strcmp(state, site_level_names[level]) ? IN(level) : 0;
	json_decref(status);
	return search;
}

/* Finds a call by its name. For NULL, finds the one that is on the pre-established session. */
static struct call *find_call(const char *name)
{
	for (struct call *call = calls; call; call = call->next) {
		if (name ? !strcmp(call->name, name)
			 : !call->ended && strstr(call->name, SESSION_CALL_PREFIX))
			return call;
	}
	return NULL;
}

static void add_call(const char *name, int group, const char *radio)
{
	struct call call = { calls, talloc_strdup(world, name), group, talloc_strdup(world, radio),
			     false };

	calls = talloc_memdup(world, &call, sizeof(call));
}

/* A client's request does not name its radio, so the machines of any radio may have given it. */
static const char *radio_named_by(const struct message *request)
{
	int person = site_find_person(message_info(request, "mcptt-calling-user-id"));

	return site_is_client()	       ? ANY_RADIO
	       : site_is_radio(person) ? site_name(person)
				       : "unidentified";
}

static struct search machines_for(const struct message *request)
{
	const char *left = text_between(request->text, "Refer-To: <", ";method=BYE");
	const struct call *call = find_call(*left ? left : request->call_id);

	if (site.attachment == ATTACHED_AS_HOST)
		return read_hosted_state(request->group != SITE_NOBODY
						 ? request->group
						 : dialogs_group_of(request->call_id));
	if (request->group != SITE_NOBODY)
		return read_machines(request->group, radio_named_by(request));
	if (!call && request->has_to_tag)
		call = find_call(NULL);
	if (call)
		return read_machines(call->group, *call->radio ? call->radio : "unidentified");
	return (struct search){ .levels = IN(NORMAL), .states = " no call on the session" };
}

static bool is_repeat(const struct message *request)
{
	for (size_t i = 0; i < ARRAY_SIZE(recent_branches); i++) {
		if (recent_branches[i] && !strcmp(recent_branches[i], request->branch))
			return true;
	}
	recent_branches[result->checked % ARRAY_SIZE(recent_branches)] = request->branch;
	return false;
}

/* An indicator that is true must have its own level too, or the peer would refuse it. */
static void check(const struct message *request)
{
	enum level sent = message_priority(request), raised = message_raises(request->flags);
	struct search machines;

	if (is_repeat(request))
		return;
	result->checked++;
	machines = machines_for(request);
	if (!(machines.levels & IN(sent)) || (raised != NORMAL && raised != sent))
		stage_fail(INVARIANT_PRIORITY,
			   textf("%s left with%s", message_summary(request), machines.states));
}

static bool starts_with(const su_iovec_t *part, const char *start)
{
	return part->siv_len >= strlen(start) && !memcmp(part->siv_base, start, strlen(start));
}

static void watch(const su_iovec_t parts[], isize_t count)
{
	char *text;

	if (!starts_with(parts, "INVITE ") && !starts_with(parts, "REFER "))
		return;
	text = talloc_strdup(world, "");
	for (isize_t i = 0; i < count; i++)
		text = talloc_strndup_append(text, parts[i].siv_base, parts[i].siv_len);
	check(message_read(text));
}

/* sofia-sip writes every message with this function, and finds ours through the dynamic linker. */
issize_t su_vsend(su_socket_t fd, const su_iovec_t iov[], isize_t len, int flags,
		  const su_sockaddr_t *su, socklen_t sulen)
{
	static __typeof__(su_vsend) *real_send;

	if (!real_send)
		real_send = (__typeof__(su_vsend) *)dlsym(RTLD_NEXT, "su_vsend");
	if (enabled && len && gateway_rig_parts()->bridge)
		watch(iov, len);
	sockets_expect_input();
	return real_send(fd, iov, len, flags, su, sulen);
}

static const struct log_field *field_of(const struct log_field *fields, size_t count,
					const char *key)
{
	static const struct log_field absent = { .text = "" };

	for (size_t i = 0; i < count; i++) {
		if (fields[i].key && !strcmp(fields[i].key, key) &&
		    (fields[i].kind == LOG_FIELD_NUMBER || fields[i].text))
			return &fields[i];
	}
	return &absent;
}

static void print_event(const char *event, const struct log_field *fields, size_t count)
{
	const char *line = event;

	for (const struct log_field *field = fields; field < fields + count; field++) {
		if (field->key && field->kind == LOG_FIELD_NUMBER)
			line = textf("%s %s=%lld", line, field->key, (long long)field->number);
		else if (field->key && field->text && !strstr("link name", field->key))
			line = textf("%s %s=\"%s\"", line, field->key, field->text);
	}
	stage_print("    log: %s", line);
}

void watch_log(enum log_level level, const char *event, const struct log_field *fields,
	       size_t count)
{
	real_log_write(level, event, fields, count);
	if (enabled && stage_shows(DETAIL_LOG) && level > LEVEL_DEBUG)
		print_event(event, fields, count);
	if (!strcmp(event, "call.started") || !strcmp(event, "call.ended")) {
		int group = (int)field_of(fields, count, "talkgroup")->number - SITE_TALKGROUP(0);

		for (struct call *call = calls; call; call = call->next)
			call->ended |= call->group == group;
		if (!strcmp(event, "call.started"))
			add_call(field_of(fields, count, "sip_call_id")->text, group,
				 field_of(fields, count, "radio")->text);
	}
}

void priority_watch_open(struct run_result *to)
{
	result = to;
}

void priority_watch_enable(bool on)
{
	enabled = on;
	calls = NULL;
	memset(recent_branches, 0, sizeof(recent_branches));
}
