/* The warnings of `iwf check`: encrypted talkgroups, ports that clash and links that are unused. */
#include <string.h>

#include "tests/iwf/config/loading.h"

/* Four lines. The first that follows SITE_MINIMAL is line 11. */
#define LINK(name, local, remote) \
	"[link " name "]\ntype = rtp\nlocal = " local "\nremote = " remote "\n"
#define EMS(local) LINK("ems", local, "127.0.0.1:32002")
#define TWO_ROWS "DEC,MCPTT Group,Link\n1,sip:a@mc,fire\n2,sip:b@mc,ems\n"
#define GROUP "[group tac]\nuri = sip:tac@lmr\nmembers = radios.csv\n"

static const char *warnings(const char *settings, const char *talkgroups)
{
	load(settings, talkgroups, NULL);
	return site->warnings;
}

TEST(only_a_bridged_talkgroup_that_is_always_encrypted_is_warned_of)
{
	static const char *const always[] = { "DE", "TE", "E", "D Enc", "Encrypted" };
	static const char *const others[] = { "", "D", "De", "Te", "e", "A", "T", "EDACS" };
	static const char rows[] = "DEC,Mode,MCPTT Group\n7,%s,sip:a@mc\n8,DE,\n";

	for (size_t i = 0; i < ARRAY_SIZE(always); i++) {
		assert_contains(warnings(SITE_MINIMAL, talloc_asprintf(site, rows, always[i])),
				"talkgroups.csv:2: warning: talkgroup 7 is always encrypted");
		assert_int_equal(test_count_of(site->warnings, "\n"), 1);
	}
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		assert_string_equal(warnings(SITE_MINIMAL, talloc_asprintf(site, rows, others[i])),
				    "");
}

TEST(ports_that_clash_are_named_with_both_settings)
{
	static const char *const cases[][2] = {
		{ EMS("127.0.0.1:34001"),
		  "iwf.conf:11: warning: [link ems] local clashes with [link fire] local: both use UDP port 34001" },
		{ EMS("0.0.0.0:34001"), "[link ems] local clashes with [link fire] local" },
		{ EMS("127.0.0.1:5060"), "[link ems] local may clash with [sip] listen" },
		{ EMS("127.0.0.1:5060") "[sip]\nlisten = 127.0.0.1\n",
		  "[link ems] local clashes with [sip] listen" },
		{ EMS("127.0.0.1:40999"), "[link ems] local clashes with [media] ports" },
		{ EMS("127.0.0.1:34002") "[sip]\nlisten = 127.0.0.1:40000\n",
		  "iwf.conf:15: warning: [sip] listen clashes with [media] ports" },
		{ EMS("127.0.0.1:34002") "[http]\nlisten = 0.0.0.0:5060\n",
		  "iwf.conf:15: warning: [http] listen clashes with [sip] listen: both use TCP port 5060" },
		{ "[link ems]\ntype = dfsi\nlocal = 127.0.0.1:7000\nremote = 127.0.0.1:7001\nvoice-port = 34001\n",
		  "[link ems] voice-port clashes with [link fire] local" },
		{ LINK("ems", "127.0.0.1", "239.1.1.1:7000")
			  LINK("tac", "127.0.0.1", "239.1.1.1:7000"),
		  "[link tac] remote is the same multicast group and port as [link ems] remote" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(
			warnings(talloc_asprintf(site, SITE_MINIMAL "%s", cases[i][0]), TWO_ROWS),
			cases[i][1]);
}

TEST(a_port_may_be_shared_across_addresses_or_protocols)
{
	static const char *const cases[] = {
		EMS("127.0.0.2:34001"),
		EMS("127.0.0.1:41000"),
		EMS("127.0.0.2:40000") "[media]\naddress = 127.0.0.1\n",
		EMS("127.0.0.1:8080") "[http]\nlisten = 127.0.0.1:8080\n",
		LINK("ems", "[::1]:34001", "[::1]:32002"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_string_equal(
			warnings(talloc_asprintf(site, SITE_MINIMAL "%s", cases[i]), TWO_ROWS), "");
}

TEST(a_clash_is_told_in_the_same_run_as_a_fault_in_a_list)
{
	assert_null(site_load(site, SITE_MINIMAL EMS("127.0.0.1:34001"),
			      TWO_ROWS "x,sip:c@mc,fire\n", NULL));
	assert_contains(site->warnings, "clashes");
}

TEST(a_long_list_of_warnings_does_not_hide_an_unused_link)
{
	char *rows = talloc_strdup(site, "DEC,Mode,Link,MCPTT Group\n999,D,ems,\n");

	for (int i = 1; i <= 2 * PROBLEMS_MAX_SHOWN; i++)
		rows = talloc_asprintf_append(rows, "%d,DE,fire,sip:%d@mc\n", i, i);
	assert_contains(warnings(SITE_MINIMAL EMS("127.0.0.1:34002"), rows),
			"iwf.conf:11: warning: [link ems] is unused");
	assert_int_equal(test_count_of(site->warnings, "encrypted"), PROBLEMS_MAX_SHOWN);
	assert_contains(site->warnings, "there are more warnings");
	assert_lacks(site->warnings, "[link fire]");
}

TEST(a_hosted_group_needs_no_system_but_its_members_do)
{
	assert_non_null(site_load(site, SITE_GATEWAY GROUP SITE_LINK,
				  "DEC,MCPTT Group\n1,sip:tac@lmr\n", "MCPTT ID\nsip:ann@mc\n"));
	assert_contains(site->warnings, "no member of [group tac] can take part");
	assert_null(site_load(site, NULL, SITE_TALKGROUPS, NULL));
	assert_contains(site->problems, "talkgroups.csv:2: no [group] has the uri sip:fire-1@mc");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(only_a_bridged_talkgroup_that_is_always_encrypted_is_warned_of),
		CASE(ports_that_clash_are_named_with_both_settings),
		CASE(a_port_may_be_shared_across_addresses_or_protocols),
		CASE(a_clash_is_told_in_the_same_run_as_a_fault_in_a_list),
		CASE(a_long_list_of_warnings_does_not_hide_an_unused_link),
		CASE(a_hosted_group_needs_no_system_but_its_members_do),
	};

	return test_main(tests, argc, argv);
}
