/* [group] and its members file: what is understood, and how faults are told. */
#include <string.h>

#include "iwf/config/groups.h"
#include "state/clock.h"
#include "state/rights.h"
#include "tests/iwf/config/loading.h"

#define URI "sip:tac@lmr.example.org"
#define HOSTING SITE_MINIMAL "[group tac]\nuri = " URI "\nmembers = members.csv\n"
#define ONE_MEMBER "MCPTT ID\nsip:ann@mc\n"
#define ROW "Talkgroup,MCPTT Group,Session\n101," URI ",prearranged\n"

static const struct group_config *load_group(const char *settings, const char *members)
{
	site_write(site, "members.csv", members, strlen(members));
	return load(settings, ROW, NULL)->groups[0];
}

static const char *group_faults(const char *settings, const char *members)
{
	site_write(site, "members.csv", members, strlen(members));
	return faults(settings, ROW, NULL);
}

static const struct member_config *find(const struct group_config *group, const char *user)
{
	const struct member_config *member = groups_find_member(group, user);

	OSMO_ASSERT(member);
	return member;
}

TEST(a_group_and_a_member_have_defaults)
{
	const struct group_config *group = load_group(HOSTING, ONE_MEMBER);
	const struct member_config *ann = find(group, "sip:ann@MC");

	assert_ptr_equal(site->config->talkgroups[0].hosted, group);
	assert_int_equal(group->call_time_limit_ms, CLOCK_NEVER);
	assert_int_equal(group->late_remedies, LATE_BY_MESSAGE | LATE_BY_REINVITE);
	assert_ptr_equal(ann->system, site->config->systems[0]);
	assert_int_equal(ann->priority, 5);
	assert_int_equal(ann->rights, RIGHTS_DEFAULT);
	assert_null(groups_find_member(group, "sip:bob@mc"));
	assert_contains(
		group_faults(HOSTING, "MCPTT ID,Participant Type\nsip:ann@mc,recieve-only\n"),
		"did you mean 'receive-only'?");
}

TEST(every_column_is_read_and_a_gateway_stands_for_its_domain)
{
	const struct group_config *group = load_group(
		HOSTING, "MCPTT ID,Required,Priority,Participant Type,Rights,Latitude,Longitude\n"
			 "sip:iwf@south,if-affiliated,,Gateway\n"
			 "sip:7@south,always,200,dispatcher,alert broadcast,39.5,-105.0\n"
			 "sip:ann@mc,,,first responder\n");
	const struct member_config *seven = find(group, "sip:7@south");

	assert_int_equal(seven->required, REQUIRED_ALWAYS);
	assert_int_equal(seven->priority, 200);
	assert_int_equal(seven->type, MEMBER_DISPATCHER);
	assert_int_equal(seven->rights, RIGHT_ALERT | RIGHT_BROADCAST);
	assert_true(groups_area_has(
		&(struct area){ { .known = true, .latitude = 39.51, .longitude = -105 }, 1120 },
		&seven->location));
	assert_false(groups_area_has(
		&(struct area){ { .known = true, .latitude = 39.51, .longitude = -105 }, 1100 },
		&seven->location));
	assert_int_equal(find(group, "sip:8@south")->type, MEMBER_GATEWAY);
	assert_int_equal(find(group, "sip:ann@mc")->type, 0);
	assert_null(groups_find_member(group, "sip:8@north"));
}

TEST(every_fault_of_a_members_file_is_told_with_its_line)
{
	const char *text = group_faults(
		HOSTING,
		"MCPTT ID,System,Required,Priority,Rights,Latitude\n"
		"ann\nsip:b@mc,city\nsip:c@mc,,maybe\nsip:d@mc,,,256\nsip:e@mc,,,,fly\nsip:f@mc,,,,,39.5\nsip:c@MC\n");

	assert_contains(text, "members.csv:2: MCPTT ID 'ann' is not a SIP URI");
	assert_contains(text, "members.csv:3: System 'city'");
	assert_contains(text, "members.csv:4: Required 'maybe'");
	assert_contains(text, "members.csv:5: Priority '256'");
	assert_contains(text, "members.csv:6: Rights 'fly'");
	assert_contains(text, "members.csv:7: Latitude and Longitude");
	assert_contains(text, "is already on line 4");
	assert_contains(group_faults(HOSTING, "Name\nAnn\n"), "MCPTT ID");
}

TEST(faults_of_the_section_are_told)
{
	static const char *const cases[][2] = {
		{ SITE_MINIMAL "[group tac]\nuri = " URI "\n", "needs 'members'" },
		{ SITE_MINIMAL "[group tac]\nmembers = members.csv\n", "needs 'uri'" },
		{ SITE_MINIMAL "[group tac]\nuri = " URI "\nmembers = lost.csv\n", "lost.csv" },
		{ HOSTING "[group two]\nuri = " URI "\nmembers = members.csv\n",
		  "[group tac] has the same uri" },
		{ HOSTING
		  "[group two]\nuri = sip:two@lmr\nmembers = members.csv\nradios-required = yes\n",
		  ":14: [group two] has radios-required = yes, and no radios" },
		{ HOSTING "session = chat\n", "[group tac] has session = chat" },
		{ HOSTING "end-of-speech = 7s\n", ":14: end-of-speech = 7s" },
		{ HOSTING "late-emergency = shout\n", ":14: late-emergency = shout" },
		{ HOSTING "ack-area = 91, 0, 5km\n", ":14: ack-area" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(group_faults(cases[i][0], ONE_MEMBER), cases[i][1]);
}

TEST(the_media_ports_must_suffice_for_a_full_call)
{
	const char *members = ONE_MEMBER "sip:b@mc\nsip:c@mc\nsip:d@mc\nsip:e@mc\n";

	assert_contains(group_faults(HOSTING "[media]\nports = 40000-40007\n", members),
			"each of the 5 members takes");
	assert_lacks(group_faults(HOSTING "[media]\nports = many\n", members), "members takes");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(a_group_and_a_member_have_defaults),
		CASE(every_column_is_read_and_a_gateway_stands_for_its_domain),
		CASE(every_fault_of_a_members_file_is_told_with_its_line),
		CASE(faults_of_the_section_are_told),
		CASE(the_media_ports_must_suffice_for_a_full_call),
	};

	return test_main(tests, argc, argv);
}
