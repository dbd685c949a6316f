/* --help, the man pages and bash completion say what the programs' own tables say. */
#include <string.h>

#include "iwf/cli/usage.h"
#include "iwf/config/settings.h"
#include "tests/e2e/harness/daemon.h"

#define IWF textf("%s/iwf", child_bin_folder())
#define SIM textf("%s/iwf-sim", child_bin_folder())

/* It must succeed, with nothing on standard error. */
static char *output(const char *const *argv)
{
	struct child *child = child_start(argv);

	if (child_wait(child) || *child_err(child))
		world_fail("%s: %s", argv[0], child_err(child));
	return talloc_strdup(world, child_out(child));
}

/* With each paragraph on one line. */
static char *page(const char *path)
{
	return output(WORDS("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=2000n", path));
}

/* The next line that starts with `start`, less its indent, or NULL. */
static char *next_line(char **text, const char *start)
{
	for (char *line; (line = strsep(text, "\n"));) {
		if (!strncmp(line, start, strlen(start)))
			return line + strspn(line, " ");
	}
	return NULL;
}

static unsigned int count_lines(const char *text, const char *start)
{
	char *rest = talloc_strdup(world, text);
	unsigned int count = 0;

	while (next_line(&rest, start))
		count++;
	return count;
}

/* Ends the text at the first of `end`. */
static char *part_of(const char *text, const char *start, const char *end)
{
	assert_contains(text, start);
	text = strstr(text, start) + strlen(start);
	assert_contains(text, end);
	return talloc_strndup(world, text, strstr(text, end) - text);
}

E2E_TEST(every_command_has_its_help_and_its_entry_in_the_man_page)
{
	char *help = output(WORDS(IWF, "--help")), *manual = page("packaging/man/iwf.1");
	const char *entries = part_of(manual, "\nCOMMANDS\n", "\nOPTIONS\n");

	assert_true(count_lines(help, "  iwf ") > 10);
	assert_int_equal(count_lines(entries, "       iwf "), count_lines(help, "  iwf "));
	for (char *form; (form = next_line(&help, "  iwf "));) {
		const struct command *command = usage_find_command(part_of(form, "iwf ", " "));

		OSMO_ASSERT(command);
		assert_contains(entries, textf("%s\n              %s.", form, command->summary));
		assert_contains(output(WORDS(IWF, command->name, "--help")), command->details);
	}
	for (int i = 0; i < OPTION_COUNT; i++)
		assert_contains(part_of(manual, "\nOPTIONS\n", "\nSIGNALS\n"),
				usage_options[i].help);
	assert_string_equal(output(WORDS(IWF, "--version")), "iwf " IWF_VERSION "\n");
}

E2E_TEST(the_simulators_page_has_each_roles_options_and_steps)
{
	char *roles = output(WORDS(SIM, "--help")), *manual = page("packaging/man/iwf-sim.1");
	unsigned int checked = 0;

	for (char *role; (role = next_line(&roles, "  "));) {
		char *help = output(WORDS(SIM, role = strsep(&role, " "), "--help"));
		const char *heading = textf("\n   iwf-sim %s", role);

		assert_contains(manual, heading);
		if (!strcmp(role, "convert"))
			continue;
		for (char *line; (line = next_line(&help, "  ")); checked++) {
			const char *form = textf("\n       %s", part_of(line, "", "  "));

			if (!strstr(part_of(manual, "DESCRIPTION", "ROLES"),
				    textf("%s%s", form, line[1] == ' ' ? " " : "\n")))
				assert_contains(part_of(manual, heading, "\n   iwf-sim "), form);
		}
	}
	assert_true(checked > 40);
}

E2E_TEST(the_page_of_settings_has_each_with_its_default)
{
	const char *manual = page(textf("%s/../man/iwf.conf.5", child_bin_folder()));

	for (const struct section_type *type = settings_sections;
	     type < settings_sections + SECTION_KINDS; type++) {
		const char *entries =
			part_of(textf("%s\n   [", manual), textf("\n   [%s", type->name), "\n   [");

		for (unsigned int i = 0; i < type->count; i++) {
			const char *key = type->settings[i].key,
				   *fallback = type->settings[i].fallback;

			assert_contains(entries, !fallback ? textf("\n       %s (required)", key)
						 : *fallback
							 ? textf("\n       %s = %s", key, fallback)
							 : textf("\n       %s", key));
		}
	}
	assert_contains(manual, "MCPTT Group");
	assert_contains(manual, "Participant Type");
	assert_lacks(manual, "`");
	assert_lacks(manual, "](");
}

/* What bash offers for the last of the words, which is empty after a space. */
static char *offered(const char *program, const char *words)
{
	static const char script[] =
		". packaging/completion/${1##*/}.bash; read -ra COMP_WORDS <<<\"_ $2.\"; COMP_WORDS[0]=$1;"
		"COMP_WORDS[-1]=${COMP_WORDS[-1]%.}; COMP_CWORD=$((${#COMP_WORDS[@]} - 1));"
		"read -r _ _ name _ < <(complete -p \"${1##*/}\");"
		"$name \"$1\" \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"; printf %s \"${COMPREPLY[*]}\"";

	return output(WORDS("bash", "-c", script, "bash", program, words));
}

E2E_TEST(completion_offers_commands_actions_options_and_talkgroups)
{
	const char *commands = offered(IWF, "");
	char *help = output(WORDS(IWF, "--help"));

	for (char *form; (form = next_line(&help, "  iwf "));)
		assert_contains(commands, textf("%s ", part_of(form, "iwf ", " ")));
	assert_string_equal(offered(IWF, "p"), "peril proceed");
	assert_string_equal(offered(IWF, "-c status alert "), "raise cancel");
	assert_string_equal(offered(IWF, "check "), "--json --all --config --help");
	assert_string_equal(offered(IWF, "init --f"), "--from");
	assert_string_equal(offered(IWF, "peril start 101 --r"), "--radio");
	assert_string_equal(offered(IWF, "peril start 101 --radio "), "");
	assert_string_equal(offered(IWF, "--config = examples/iwf.conf peril start 10"),
			    "101 102 109");
	assert_string_equal(offered(SIM, "s"), "station server");
	assert_string_equal(offered(SIM, "radio --re"), "--remote --record");
	assert_string_equal(offered(SIM, "server listen ha"), "hangup");
	assert_string_equal(offered(SIM, "radio --id "), "");
}

E2E_TEST(a_slip_on_the_command_line_is_named)
{
	static const char *const cases[][3] = {
		{ "stauts", "--json", "did you mean 'status'?" },
		{ "run", "--json", "does not take '--json'" },
		{ "check", "iwf.conf", "unexpected argument 'iwf.conf'" },
		{ "init", "--from", "a value must follow '--from'" },
		{ "check", "-x", "unknown option '-x'" },
		{ "alert", "raise", "a talkgroup is needed" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct child *child = child_start(WORDS(IWF, cases[i][0], cases[i][1]));

		assert_int_equal(child_wait(child), 2);
		assert_contains(child_err(child), cases[i][2]);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(every_command_has_its_help_and_its_entry_in_the_man_page),
		E2E(the_simulators_page_has_each_roles_options_and_steps),
		E2E(the_page_of_settings_has_each_with_its_default),
		E2E(completion_offers_commands_actions_options_and_talkgroups),
		E2E(a_slip_on_the_command_line_is_named),
	};

	return test_main(tests, argc, argv);
}
