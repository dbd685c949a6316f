/* Files as people and spreadsheets save them: the same result, or a message that says why not. */
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iwf/config/number.h"
#include "iwf/config/radios.h"
#include "iwf/config/table.h"
#include "iwf/config/text_file.h"
#include "iwf/text/utf8.h"
#include "state/rights.h"
#include "tests/iwf/config/loading.h"

#define SETTINGS                                                                     \
	SITE_GATEWAY "radios = radios.csv\norganisation = Café County\n" SITE_SYSTEM \
		     "[group tac]\nuri = sip:tac@lmr\nmembers = members.csv\n" SITE_LINK
#define MEMBERS "MCPTT ID\nsip:ann@mc\n"

static void write_text(const char *name, const char *text)
{
	site_write(site, name, text, strlen(text));
}

static int set_up(void **state)
{
	loading_set_up(state);
	write_text("members.csv", MEMBERS);
	return !site_load(site, SETTINGS, SITE_TALKGROUPS, "Radio\n");
}

struct form {
	const char *encoding;
	const char *mark;
	const char *line_end;
	const char *delimiter;
};

/* In `text`, | stands for the delimiter. */
static void save_as(const char *name, const char *text, const struct form *form)
{
	char *plain = talloc_strdup(site, form->mark), saved[4096], *out = saved;
	iconv_t converter = iconv_open(form->encoding, "UTF-8");
	size_t left, room = sizeof(saved);

	for (; *text; text++)
		plain = *text == '\n'  ? talloc_strdup_append(plain, form->line_end)
			: *text == '|' ? talloc_strdup_append(plain, form->delimiter)
				       : talloc_strndup_append(plain, text, 1);
	left = strlen(plain);
	assert_int_equal(iconv(converter, &plain, &left, &out, &room), 0);
	iconv_close(converter);
	site_write(site, name, saved, out - saved);
}

static void check_form(const struct form *form)
{
	const struct config *config;
	const struct member_config *member;

	save_as("iwf.conf", SETTINGS, form);
	save_as("talkgroups.csv",
		"County list||\n\n TGID | alpha tag |MCPTT_GROUP\n||\n# 5\" radios\n"
		"\"1,102\"|\"Café; \"\"A\"\", €\"| sip:a@mc \n7|Listed|",
		form);
	save_as("radios.csv", "Fleet\nname|UNIT|Rights\nMuñoz|1234567.0|ALL\n#x|2|\n", form);
	save_as("members.csv", "Tac 1|\nMcptt Id|Priority|Name\nsip:zoe@mc|7.00|Zoë\n\n", form);
	config = load(NULL, NULL, NULL);
	assert_string_equal(site->warnings, "");
	assert_string_equal(config->organisation, "Café County");
	assert_int_equal(config->talkgroup_count, 1);
	assert_int_equal(config->unbridged_count, 1);
	assert_int_equal(config->talkgroups[0].number, 1102);
	assert_int_equal(config->talkgroups[0].line, 6);
	assert_string_equal(config->talkgroups[0].name, "Café; \"A\", €");
	assert_string_equal(config->talkgroups[0].group, "sip:a@mc");
	assert_int_equal(config->radio_count, 1);
	assert_string_equal(radio_name(config, "1234567"), "Muñoz");
	assert_int_equal(radio_rights(config, "1234567"), RIGHTS_ALL);
	assert_int_equal(config->groups[0]->member_count, 1);
	member = config->groups[0]->members;
	assert_string_equal(member->name, "Zoë");
	assert_int_equal(member->priority, 7);
}

TEST(all_four_files_read_the_same_in_every_encoding_line_end_and_delimiter)
{
	static const char *const encodings[][2] = {
		{ "UTF-8", "" },	  { "UTF-8", "\ufeff" },    { "WINDOWS-1252", "" },
		{ "UTF-16LE", "" },	  { "UTF-16LE", "\ufeff" }, { "UTF-16BE", "" },
		{ "UTF-16BE", "\ufeff" },
	};
	static const char *const line_ends[] = { "\n", "\r\n", "\r", "\r\r\n" };
	static const char *const delimiters[] = { ",", ";", "\t" };

	for (size_t i = 0; i < ARRAY_SIZE(encodings); i++) {
		for (size_t j = 0; j < ARRAY_SIZE(line_ends); j++) {
			for (size_t k = 0; k < ARRAY_SIZE(delimiters); k++)
				check_form(&(struct form){ encodings[i][0], encodings[i][1],
							   line_ends[j], delimiters[k] });
		}
	}
}

TEST(a_reformatted_number_is_read_only_if_every_digit_is_certain)
{
	static const char *const same[] = { "1234567",	   "01234567",	   "1,234,567",
					    "1.234.567",   "1 234 567",	   "1'234'567",
					    "1234567.00",  "1.234.567,00", "1.234567E+06",
					    "1,234567e+06" };
	static const char *const refused[] = { "",
					       "1.23E+06",
					       "12.000",
					       "101.5",
					       "1,23",
					       "1234,567",
					       "-5",
					       "5 W",
					       "1.25E+01",
					       "1,234.567",
					       "18446744073709551617" };
	uint64_t number;

	for (size_t i = 0; i < ARRAY_SIZE(same); i++) {
		assert_int_equal(number_parse(&number, same[i]), 0);
		assert_int_equal(number, 1234567);
	}
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		if (!number_parse(&number, refused[i]))
			fail_msg("'%s' was taken for a number", refused[i]);
	}
}

TEST(the_rest_of_the_column_settles_three_zeros)
{
	const struct config *config =
		load(NULL, "DEC;MCPTT Group\n12.000;sip:a@mc\n1.102;sip:b@mc\n", NULL);

	assert_int_equal(config->talkgroups[0].number, 12000);
	assert_contains(faults(NULL, "DEC;MCPTT Group\n12.000;sip:a@mc\n1,102;sip:b@mc\n", NULL),
			"talkgroups.csv:2: Talkgroup '12.000': the three zeros could be");
}

TEST(text_formulas_and_unseen_characters_are_undone)
{
	const struct config *config = load(
		NULL, "sep=,\nDEC,MCPTT Group\n1\u202f102\u00a0,\u200bsip:fire\u20111@mc\n\x1a",
		"Radio,Name\n\"=\"\"0457\"\"\",\"Engine\n4\"\n");

	assert_int_equal(config->talkgroups[0].number, 1102);
	assert_string_equal(config->talkgroups[0].group, "sip:fire-1@mc");
	assert_string_equal(config->radios[0].id, "0457");
	assert_string_equal(config->radios[0].name, "Engine 4");
}

TEST(an_exponent_may_be_a_spoilt_id_only_where_ids_are_hexadecimal)
{
	assert_string_equal(load(NULL, NULL, "Radio\n1.00E+02\n")->radios[0].id, "100");
	assert_contains(faults(SETTINGS "signalling = mdc1200\n", NULL, NULL),
			"radios.csv:2: Radio '1.00E+02': a spreadsheet may have made it");
}

TEST(what_is_not_a_table_is_named_for_what_it_is)
{
	static const char *const cases[][2] = {
		{ "", "radios.csv:1: the file is empty" },
		{ "1234,Engine 12\n",
		  "radios.csv:1: there is no header row with the column 'Radio'" },
		{ "Radio,Name,NAME\n", "radios.csv:1: there are two 'Name' columns" },
		{ "PK\3\4rest", "radios.csv: is a workbook" },
		{ "Radio,Name\n1,a\n2,\x81\n", "radios.csv:3: this is not text in UTF-8" },
	};
	static const char nul[] = "Radio\r\n1\r\n2\0\r\n";

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(faults(NULL, NULL, cases[i][0]), cases[i][1]);
	site_write(site, "radios.csv", nul, sizeof(nul) - 1);
	assert_contains(faults(NULL, NULL, NULL), "radios.csv:3: a NUL byte");
	assert_int_equal(unlink(site_path(site, "radios.csv")), 0);
	assert_contains(faults(NULL, NULL, NULL), "radios.csv: cannot be read: No such file");
	assert_int_equal(mkfifo(site_path(site, "radios.csv"), 0600), 0);
	assert_contains(faults(NULL, NULL, NULL), "radios.csv: is not a file");
}

TEST(what_loads_but_may_be_misread_is_warned_of)
{
	static const char *const cases[][2] = {
		{ "Radio,Rihgts,Right\n1,,none\n",
		  ":1: warning: the column 'Right' is ignored; did you mean 'Rights'?" },
		{ "Radio,Name\n1,\xcf\xee\xe6\xe0\xf0\n", ":2: warning: this is not UTF-8" },
		{ "Name,Radio\n#5 Ladder,5\n", ":2: warning: the row is left out" },
		{ "Radio,Name\n1,\"a\n2,b\"\n", ":2: warning: a quotation mark opens here" },
		{ "Radio,Latitude,Longitude\n1,3.97E+01,5\n", ":2: warning: Latitude '3.97E+01'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		load(NULL, NULL, cases[i][0]);
		assert_contains(site->warnings, cases[i][1]);
	}
}

TEST(a_faulty_talkgroup_is_not_told_again_for_each_of_its_radios)
{
	assert_string_equal(faults(NULL, "DEC,MCPTT Group,Link\n1,sip:a@mc,\n2,sip:b@mc,fir\n",
				   "Radio,Talkgroups\n5,2\n6,2\n"),
			    "talkgroups.csv:3: Link 'fir': there is no [link fir] section\n");
}

static char *repeated(const char *start, const char *part, size_t count)
{
	char *text = talloc_size(site, strlen(start) + count * strlen(part) + 1);

	for (char *end = stpcpy(text, start); count--;)
		end = stpcpy(end, part);
	return text;
}

TEST(each_limit_is_met_exactly_and_named_when_passed)
{
	assert_int_equal(strlen(load(NULL, NULL, repeated("Radio,Name\n1,", "n", TABLE_MAX_CELL))
					->radios[0]
					.name),
			 TABLE_MAX_CELL);
	assert_contains(faults(NULL, NULL, repeated("Radio,Name\n1,", "n", TABLE_MAX_CELL + 1)),
			":2: 'Name' is longer than 1000 bytes");
	load(NULL, NULL, repeated("Radio", ",x", TABLE_MAX_COLUMNS - 1));
	assert_contains(faults(NULL, NULL, repeated("Radio", ",x", TABLE_MAX_COLUMNS)),
			":1: there are more than 256 columns");
	assert_string_equal(faults(NULL, NULL, repeated("Radio\n", "1\n", TABLE_MAX_ROWS + 1)),
			    "radios.csv: has more than 3000000 rows\n");
	assert_int_equal(
		truncate(site_path(site, "radios.csv"), ((off_t)TEXT_FILE_MAX_MB << 20) + 1), 0);
	assert_string_equal(faults(NULL, NULL, NULL), "radios.csv: is larger than 250 MB\n");
	assert_int_equal(test_count_of(faults(NULL, NULL, repeated("Radio\n", "?\n", 5000)), "\n"),
			 PROBLEMS_MAX_SHOWN + 1);
	assert_contains(site->problems, "radios.csv:102: there are more faults from here on");
}

TEST(a_message_carries_nothing_that_a_terminal_obeys)
{
	char text[] = "é\033[2J\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80\xc0\xaf消";

	assert_contains(faults(NULL, NULL, "Radio\n\033[2J\n"), "Radio '?[2J'");
	utf8_make_printable(text);
	assert_string_equal(text, "é?[2J????????消");
}

TEST(a_quoted_setting_keeps_its_comment_marks)
{
	const struct config *config = load(
		SITE_GATEWAY "ORGANISATION = \"Station #4 ; east\" ; ours\n" SITE_SYSTEM SITE_LINK,
		NULL, NULL);

	assert_string_equal(config->organisation, "Station #4 ; east");
}

#define SAVED(name) cmocka_unit_test_setup_teardown(name, set_up, loading_tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		SAVED(all_four_files_read_the_same_in_every_encoding_line_end_and_delimiter),
		SAVED(a_reformatted_number_is_read_only_if_every_digit_is_certain),
		SAVED(the_rest_of_the_column_settles_three_zeros),
		SAVED(text_formulas_and_unseen_characters_are_undone),
		SAVED(an_exponent_may_be_a_spoilt_id_only_where_ids_are_hexadecimal),
		SAVED(what_is_not_a_table_is_named_for_what_it_is),
		SAVED(what_loads_but_may_be_misread_is_warned_of),
		SAVED(a_faulty_talkgroup_is_not_told_again_for_each_of_its_radios),
		SAVED(each_limit_is_met_exactly_and_named_when_passed),
		SAVED(a_message_carries_nothing_that_a_terminal_obeys),
		SAVED(a_quoted_setting_keeps_its_comment_marks),
	};

	return test_main(tests, argc, argv);
}
