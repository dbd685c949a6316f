/* `iwf status` as a person sees it, in a pipe and on a terminal. */
#include "iwf/cli/report.h"

#include <fcntl.h>
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/test.h"

#define ROW(number, name, meg, mig) \
	"{'talkgroup':" #number ",'name':'" name "','link':'fire','meg':" #meg ",'mig':" #mig "}"
#define LINKS "'links':[{'link':'fire','state':'down'}]"
#define INCIDENT                                                                            \
	"{" LINKS ",'talkgroups':[" ROW(1, "Calm", 1, 1) "," ROW(2, "Flood", 1, 2) "," ROW( \
		3, "Mayday", 2, 2) "]}"

enum outlet {
	PIPE,
	TERMINAL
};

/* `status` is JSON with ' for ". The text lasts until the next call. */
static const char *shown(enum outlet outlet, const char *status)
{
	static char text[4096];
	int ends[2], saved = dup(STDOUT_FILENO);
	size_t length = 0;
	json_t *json;

	OSMO_STRLCPY_ARRAY(text, status);
	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	json = json_loads(text, 0, NULL);
	OSMO_ASSERT(json && saved >= 0);
	assert_int_equal(outlet == PIPE ? pipe(ends) : openpty(ends, ends + 1, NULL, NULL, NULL),
			 0);
	fflush(stdout);
	dup2(ends[1], STDOUT_FILENO);
	report_status(json);
	fflush(stdout);
	dup2(saved, STDOUT_FILENO);
	close(saved);
	close(ends[1]);
	for (ssize_t got; (got = read(ends[0], text + length, sizeof(text) - 1 - length)) > 0;)
		length += got;
	text[length] = '\0';
	close(ends[0]);
	json_decref(json);
	return text;
}

static void assert_in_order(const char *text, const char *const *parts)
{
	for (; *parts; parts++) {
		assert_contains(text, *parts);
		text = strstr(text, *parts);
	}
}

#define PARTS(...) ((const char *const[]){ __VA_ARGS__, NULL })

TEST(emergencies_come_before_peril_and_peril_before_the_rest)
{
	assert_in_order(shown(PIPE, INCIDENT), PARTS("Mayday", "EMERGENCY", "Flood",
						     "IMMINENT PERIL", "Calm", "normal", "down"));
}

TEST(a_radio_or_hosted_group_in_emergency_comes_before_calm_talkgroups)
{
	assert_in_order(
		shown(PIPE,
		      "{'talkgroups':[" ROW(
			      1, "Calm", 1,
			      1) "],"
				 "'groups':[{'name':'tac','state':'emergency'}],"
				 "'radios':[{'radio':'77','mig':2},{'radio':'88','mes':true,'name':'Engine 8'}],"
				 "'alerts':[{'state':'pending','radio':'88'}]}"),
		PARTS("pending", "Engine 8", "77", "tac", "Calm"));
}

TEST(columns_line_up_whatever_the_script)
{
	assert_contains(shown(PIPE, "{'talkgroups':[" ROW(1, "消防一", 1,
							  1) "," ROW(22, "Cafe\\u0301", 1, 1) "]}"),
			"TALKGROUP  NAME    LINK  PRIORITY  CALL  TALKER  AFFILIATION\n"
			"1          消防一  fire  normal    -     -       -\n"
			"22         Cafe\u0301    fire  normal    -     -       -\n");
}

TEST(a_column_that_seldom_has_a_value_appears_with_one)
{
	assert_lacks(shown(PIPE, "{'systems':[{'system':'a'}]}"), "REASON");
	assert_in_order(shown(PIPE, "{'systems':[{'system':'a'},{'system':'b','reason':'408'}]}"),
			PARTS("REASON", "408"));
}

TEST(only_a_terminal_that_wants_colour_gets_it)
{
	setenv("TERM", "xterm", 1);
	setenv("NO_COLOR", "", 1);
	assert_in_order(shown(TERMINAL, INCIDENT), PARTS("\033[1;31m3 ", "\033[1;33m2 ",
							 "\033[0m\r\n1 ", "\033[31mdown\033[0m"));
	assert_lacks(shown(PIPE, INCIDENT), "\033");
	setenv("NO_COLOR", "1", 1);
	assert_lacks(shown(TERMINAL, INCIDENT), "\033");
	unsetenv("NO_COLOR");
	setenv("TERM", "dumb", 1);
	assert_lacks(shown(TERMINAL, INCIDENT), "\033");
}

TEST(a_name_cannot_steer_the_terminal_or_forge_a_row)
{
	assert_contains(shown(PIPE, "{'talkgroups':[" ROW(1, "a\\u001b[2J\\nb\\u202e", 1, 1) "]}"),
			"  a?[2J?b?  fire");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(emergencies_come_before_peril_and_peril_before_the_rest),
		cmocka_unit_test(a_radio_or_hosted_group_in_emergency_comes_before_calm_talkgroups),
		cmocka_unit_test(columns_line_up_whatever_the_script),
		cmocka_unit_test(a_column_that_seldom_has_a_value_appears_with_one),
		cmocka_unit_test(only_a_terminal_that_wants_colour_gets_it),
		cmocka_unit_test(a_name_cannot_steer_the_terminal_or_forge_a_row),
	};

	return test_main(tests, argc, argv);
}
