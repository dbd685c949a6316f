/* iwf.conf and the mapping files: what is understood, and how faults are told. */
#include <string.h>

#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "state/clock.h"
#include "state/rights.h"
#include "tests/iwf/config/loading.h"

#define RTP_LINK "[link ems]\ntype = rtp\nlocal = 127.0.0.1:34002\nremote = 127.0.0.1:32002\n"

TEST(defaults_units_comments_and_relative_paths)
{
	const struct config *config = load("\xef\xbb\xbf; a site\r\n" SITE_GATEWAY
					   "  State-Dir = \"state\"  ; here\r\n" SITE_SYSTEM
					   "idle-time = 1.5 min\n" SITE_LINK
					   "talk-limit = never\nreceive-gain = -6 dB # quieter\n",
					   SITE_TALKGROUPS, NULL);

	assert_string_equal(config->state_dir, site_path(site, "state"));
	assert_string_equal(config->resource_priority[URGENCY_IMMINENT_PERIL], "mcpttp.8");
	assert_int_equal(config->max_calls, 250);
	assert_int_equal(config->systems[0]->idle_time_ms, 90000);
	assert_int_equal(config->links[0]->link.talk_limit_ms, CLOCK_NEVER);
	assert_int_equal(config->links[0]->link.receive_gain_db, -6);
	assert_int_equal(config->links[0]->link.jitter_buffer_ms, 40);
}

TEST(every_fault_is_told_in_one_run_with_its_line)
{
	const char *text = faults("stray = 1\n" SITE_GATEWAY "state-dri = x\n"		/* 5 */
				  "[loog]\nto = x\n" SITE_SYSTEM "uri = sip:again@mc\n" /* 11 */
				  SITE_LINK "hang-time = 500\nkeying\n"			/* 17 */
				  "[priority]\nemergency = mcpttp.16\n[link ems]\n",
				  "Talkgroup,MCPTT Group,Link\nx1,sip:a@mc,fire\n", NULL);

	assert_contains(text, "iwf.conf:1: 'stray' comes before any [section]");
	assert_contains(
		text,
		"iwf.conf:5: unknown setting 'state-dri' in [gateway]; did you mean 'state-dir'?");
	assert_contains(text, "iwf.conf:6: unknown section [loog]; did you mean 'log'?");
	assert_contains(text, "iwf.conf:11: 'uri' is already set on line 9");
	assert_contains(
		text,
		"iwf.conf:16: hang-time = 500: it must be a time from 60ms to 10s, with its unit");
	assert_contains(text, "iwf.conf:17: 'keying' is not a [section]");
	assert_contains(text,
			"iwf.conf:19: emergency = mcpttp.16: it must be a level from 0 to 15");
	assert_contains(text, "iwf.conf:20: [link] needs 'remote'");
	assert_contains(text, "talkgroups.csv:2: Talkgroup 'x1'");
}

TEST(settings_that_contradict_one_another_are_refused)
{
	static const char *const cases[][2] = {
		{ SITE_MINIMAL "keying = voice\n", ":11: 'keying' is only for links of type rtp" },
		{ SITE_MINIMAL "[priority]\nemergency = mcpttp.7\n",
		  ":12: 'emergency' must not be lower" },
		{ SITE_GATEWAY "max-calls = 251\n" SITE_SYSTEM SITE_LINK, ":4: max-calls = 251" },
		{ SITE_GATEWAY "[mcptt a]\nuri = sip:ctrl@mc\n" SITE_LINK,
		  ":4: a next hop that is a host name needs an address in [sip] listen" },
		{ SITE_MINIMAL SITE_LINK, ":11: [link fire] is already on line 7" },
		{ SITE_GATEWAY SITE_LINK, "iwf.conf: there is no [mcptt NAME] section" },
		{ SITE_MINIMAL "[mcptt b]\nuri = sip:a@b>;x\n",
		  ":12: uri = sip:a@b>;x: it must be a SIP URI" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(faults(cases[i][0], SITE_TALKGROUPS, NULL), cases[i][1]);
}

TEST(chat_groups_that_stay_joined_must_leave_room_for_the_rest)
{
	assert_contains(faults(SITE_GATEWAY "max-calls = 1\n" SITE_SYSTEM SITE_LINK,
			       "Talkgroup,MCPTT Group,Session\n1,sip:a@mc,chat\n2,sip:b@mc,\n",
			       NULL),
			"the chat groups that stay joined (1) leave no room");
}

TEST(a_list_reads_the_same_however_it_was_saved)
{
	static const char *const forms[] = {
		"Talkgroup,Name,MCPTT Group\n1001,Caf\xc3\xa9 1,sip:a@mc\n",
		"\n# the fire list\n talkgroup , NAME , mcptt group \n\n,,\n 1001 , Caf\xc3\xa9 1 , sip:a@mc  \n#2,x,sip:b@mc",
		"\xef\xbb\xbfState list\r\nMCPTT Group;Hex;Alpha Tag;Decimal\r\nsip:a@mc;3e9;Caf\xc3\xa9 1;1.001\r\n",
		"TGID,Note,Name,MCPTT Group\n1.001E+03,stray \xe9,Caf\xc3\xa9 1,sip:a@mc\n",
		"TGID\tName\tMCPTT Group\r0x3E9\tCaf\xe9 1\tsip:a@mc\r",
		"DEC,Note,Name,MCPTT Group\n\"1,001\",\"two\nlines\",\"Caf\xc3\xa9 1\",sip:a@mc\n7,,Listed only,\n",
	};
	static const char narrow[] = "Talkgroup,Name,MCPTT Group\r\n1001.0,Caf\xe9 1,sip:a@mc\r\n";
	char utf16[2 * sizeof(narrow)] = "\xff\xfe";

	for (size_t i = 0; i < sizeof(narrow) - 1; i++)
		utf16[2 + 2 * i] = narrow[i];
	site_write(site, "talkgroups.csv", utf16, sizeof(utf16));
	for (size_t i = 0; i <= ARRAY_SIZE(forms); i++) {
		const struct config *config = load(SITE_MINIMAL, i ? forms[i - 1] : NULL, NULL);

		assert_int_equal(config->talkgroup_count, 1);
		assert_int_equal(config->talkgroups[0].number, 1001);
		assert_string_equal(config->talkgroups[0].name, "Caf\xc3\xa9 1");
		assert_string_equal(config->talkgroups[0].group, "sip:a@mc");
	}
}

TEST(bad_talkgroup_rows_name_their_line_and_cause)
{
	static const char *const cases[][2] = {
		{ "1,sip:a@mc,fire\n\n1,sip:b@mc,fire\n",
		  ":4: talkgroup 1 on link 'fire' is already mapped on line 2" },
		{ "1,sip:a@mc,fire\n2,sip:a@MC,ems\n", ":3: sip:a@MC is already mapped on line 2" },
		{ "1,sip:a@mc,ems\n2,sip:b@mc,ems\n",
		  ":3: link 'ems' carries no talkgroup numbers" },
		{ "16777216,sip:a@mc,fire\n", ":2: talkgroup 16777216 does not fit link 'fire'" },
		{ "#REF!,sip:a@mc,fire\n", ":2: Talkgroup '#REF!'" },
		{ "1.000,sip:a@mc,fire\n", ":2: Talkgroup '1.000'" },
		{ "1,fire-1,fire\n", ":2: MCPTT Group 'fire-1' is not a SIP URI" },
		{ "1,sip:a@mc,\n", ":2: 'Link' is needed" },
		{ "1,sip:a@mc,police\n", ":2: Link 'police': there is no [link police] section" },
		{ "1,sip:a@mc,fire,urgent\n",
		  ":2: Call Type 'urgent': it must be normal, imminent-peril" },
		{ "1,sip:a@mc,fire,,extra\n", ":2: the row has more cells than the header" },
		{ "1,\"sip:a@mc,fire\n2,sip:b@mc,fire\n", ":2: a quotation mark opens here" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *rows = talloc_asprintf(site, "Talkgroup,MCPTT Group,Link,Call Type\n%s",
					     cases[i][0]);

		assert_contains(faults(SITE_MINIMAL RTP_LINK, rows, NULL), cases[i][1]);
	}
	assert_contains(faults(SITE_MINIMAL, "101,sip:a@mc\n", NULL), ":1: there is no header row");
	assert_contains(faults(SITE_MINIMAL, "Decimal,Alpha Tag\n", NULL),
			":1: the header has no 'MCPTT Group'");
}

TEST(a_talkgroup_is_found_by_number_name_or_link)
{
	const struct config *config = load(
		SITE_MINIMAL RTP_LINK,
		"Talkgroup,Name,MCPTT Group,Link\n1,Fire/Rescue,sip:a@mc,fire\n1,2,sip:b@mc,ems\n2,,sip:c@mc,fire\n",
		NULL);
	const char *why;

	assert_null(talkgroups_find_named(config, "1", &why));
	assert_contains(why, "link/number");
	assert_ptr_equal(talkgroups_find_named(config, "ems/1", &why), &config->talkgroups[1]);
	assert_ptr_equal(talkgroups_find_named(config, "fire/rescue", &why),
			 &config->talkgroups[0]);
	assert_ptr_equal(talkgroups_find_named(config, "2", &why), &config->talkgroups[2]);
	assert_ptr_equal(talkgroups_find_group(config, "sip:b@MC;user=x"), &config->talkgroups[1]);
	assert_null(talkgroups_find_group(config, "sip:B@mc"));
}

TEST(radios_have_ids_identities_and_rights)
{
	const struct config *config = load(
		WITH_RADIOS, SITE_TALKGROUPS,
		"Unit,MCPTT ID,Rights\na7c,,none\n1234,sip:chief@mc,\"emergency, cancel-own\"\n");
	char user[SIP_URI_SIZE], id[RADIO_ID_SIZE];

	assert_int_equal(radio_rights(config, "0A7C"), 0);
	assert_int_equal(radio_rights(config, "1234"), RIGHT_EMERGENCY | RIGHT_CANCEL_OWN);
	assert_int_equal(radio_rights(config, "5"), RIGHTS_DEFAULT);
	radio_to_user(config, "0A7C", user);
	assert_string_equal(user, "sip:0A7C@lmr.example.org");
	radio_to_user(config, "1234", user);
	assert_string_equal(user, "sip:chief@mc");
	radio_to_user(config, "", user);
	assert_string_equal(user, "sip:iwf@lmr.example.org");
	radio_from_user(config, "sip:chief@mc", id);
	assert_string_equal(id, "1234");
	radio_from_user(config, "sip:55@lmr.example.org", id);
	assert_string_equal(id, "55");
	radio_from_user(config, "sip:55@mc", id);
	assert_string_equal(id, "");
}

static const char *as_on_link(const char *settings, const char *given)
{
	char *id = talloc_size(site, RADIO_ID_SIZE);

	assert_int_equal(radio_id_parse(id, given, NULL), 0);
	radio_id_for_link(id, load(settings, SITE_TALKGROUPS, NULL)->links[0]);
	return id;
}

TEST(an_id_has_leading_zeros_only_where_its_link_reports_them)
{
	assert_string_equal(as_on_link(SITE_MINIMAL, "0457"), "457");
	assert_string_equal(as_on_link(SITE_MINIMAL, "1234"), "1234");
	assert_string_equal(as_on_link(SITE_MINIMAL, "a7c"), "0A7C");
	assert_string_equal(as_on_link(SITE_MINIMAL "signalling = mdc1200\n", "457"), "0457");
	assert_string_equal(as_on_link(SITE_MINIMAL "signalling = mdc1200\n", "0457"), "0457");
}

TEST(a_user_is_reached_through_a_talkgroup_whose_group_or_system_is_in_its_domain)
{
	const struct config *config =
		load(SITE_MINIMAL
		     "[mcptt state]\nuri = sip:ctrl@State.example\nnext-hop = sip:127.0.0.1\n",
		     "DEC,MCPTT Group,System\n1,sip:a@north,county\n2,sip:b@South,state\n", NULL);

	assert_ptr_equal(talkgroups_find_route(config, "sip:ann@south"), &config->talkgroups[1]);
	assert_ptr_equal(talkgroups_find_route(config, "sip:ann@state.EXAMPLE"),
			 &config->talkgroups[1]);
	assert_ptr_equal(talkgroups_find_route(config, "sip:ann@mc.example.com"),
			 &config->talkgroups[0]);
	assert_null(talkgroups_find_route(config, "sip:ann@west"));
}

TEST(a_radio_id_that_does_not_fit_is_refused_and_never_wrapped)
{
	const char *text = faults(
		WITH_RADIOS, SITE_TALKGROUPS,
		"Radio,Rights,Talkgroups\n16777216\n1A7C0\n1.23E+06\n0A7C\nA7C\n9,everything\n8,,102\n");

	assert_contains(text, "radios.csv:2: Radio '16777216': it does not fit the 24 bits");
	assert_contains(text, "radios.csv:3: Radio '1A7C0': it does not fit the 16 bits");
	assert_contains(text, "radios.csv:4: Radio '1.23E+06': a spreadsheet has rounded it");
	assert_contains(text, "radios.csv:6: 0A7C is already on line 5");
	assert_contains(text, "radios.csv:7: Rights 'everything'");
	assert_contains(text, "radios.csv:8: Talkgroups '102': no bridged talkgroup");
}

TEST(damaged_files_are_loaded_or_refused_with_a_reason)
{
	static const char *const originals[] = { WITH_RADIOS, SITE_TALKGROUPS,
						 "Radio,Rights\n12,all\n" };
	static const char spice[] = "\"\n,;=[]#\r \xff\xc3/0";

	random_seed(5);
	for (int round = 0; round < 600; round++) {
		char *files[3];

		for (int i = 0; i < 3; i++)
			files[i] = talloc_strdup(site, originals[i]);
		for (int hits = 0; hits < 3; hits++)
			files[round % 3][random_below(strlen(files[round % 3]))] =
				spice[random_below(sizeof(spice) - 1)];
		site_load(site, files[0], files[1], files[2]);
		assert_int_equal(site->config == NULL, *site->problems != '\0');
	}
}

TEST(the_examples_are_valid)
{
	static const char *const paths[] = { "examples/iwf.conf", "examples/p25.conf",
					     "examples/client/iwf.conf", "examples/hosted/iwf.conf",
					     "examples/hosted/neighbour.conf" };
	struct problems problems = { .ctx = site };

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		if (!config_load(site, paths[i], &problems))
			fail_msg("%s", problems.text);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(defaults_units_comments_and_relative_paths),
		CASE(every_fault_is_told_in_one_run_with_its_line),
		CASE(settings_that_contradict_one_another_are_refused),
		CASE(chat_groups_that_stay_joined_must_leave_room_for_the_rest),
		CASE(a_list_reads_the_same_however_it_was_saved),
		CASE(bad_talkgroup_rows_name_their_line_and_cause),
		CASE(a_talkgroup_is_found_by_number_name_or_link),
		CASE(radios_have_ids_identities_and_rights),
		CASE(an_id_has_leading_zeros_only_where_its_link_reports_them),
		CASE(a_user_is_reached_through_a_talkgroup_whose_group_or_system_is_in_its_domain),
		CASE(a_radio_id_that_does_not_fit_is_refused_and_never_wrapped),
		CASE(damaged_files_are_loaded_or_refused_with_a_reason),
		CASE(the_examples_are_valid),
	};

	return test_main(tests, argc, argv);
}
