/*
 * Follows docs/tutorial.md as a reader does, with the real programs in a network of their own.
 *
 * The page itself says what to do:
 *
 *   **terminal N**      The blocks that follow, up to the next heading, belong to that terminal.
 *   **every terminal**  The same, for all of them.
 *   Press Ctrl-C in     Interrupts the terminal that is named next.
 *   An `sh` block       Is typed. With no terminal named it is left out: that is the build.
 *   A `text` block      Its lines must appear in the terminal, in order. "…" matches anything.
 *   An `ini` block      Is a whole configuration, which `iwf check` must accept with no warning.
 */
#include <fcntl.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/peers/voice.h"
#include "tests/e2e/harness/world.h"

#define TERMINAL_COUNT 4
#define TERMINAL_MARK "**terminal "
#define INTERRUPT_MARK "Press Ctrl-C in "
#define ANYTHING "…"
/* The recordings that the page copies, as voice_clip() numbers them. */
#define CALL_CLIP 1
#define ANSWER_CLIP 4

/* A shell that stops at the first command that fails. */
struct terminal {
	struct child *shell;
	int keyboard;
	size_t matched; /* how much of its output the page has accounted for */
};

struct reader {
	struct terminal terminals[TERMINAL_COUNT];
	/* The terminals that the page named last, as indexes: from `first` to before `end`. */
	unsigned int first, end;
	unsigned int blocks_typed, lines_matched, interrupts, configurations;
};

/* Returns a process that holds a network with only a loopback, where the page's ports are free. */
static struct child *open_network(void)
{
	struct child *holder;

	if (child_wait(child_start(WORDS("unshare", "-Urn", "true")))) {
		print_message("this machine gives a test no namespaces of its own\n");
		skip();
	}
	holder = child_start(WORDS("unshare", "-Urn", "sh", "-ec",
				   "ip link set lo up; echo ready; exec sleep infinity"));
	WAIT_UNTIL(*child_out(holder), "the network: %s", child_err(holder));
	return holder;
}

/* Makes a folder that looks, to the page's commands, like a clone that has been built. */
static void make_clone(void)
{
	char *programs = realpath(child_bin_folder(), NULL);

	OSMO_ASSERT(programs);
	assert_int_equal(mkdir(world_path("build"), 0700), 0);
	assert_int_equal(symlink(programs, world_path("build/bin")), 0);
	free(programs);
}

static void open_terminal(struct terminal *terminal, const struct child *network, const char *fifo)
{
	assert_int_equal(mkfifo(fifo, 0600), 0);
	terminal->keyboard = open(fifo, O_RDWR | O_CLOEXEC);
	assert_true(terminal->keyboard >= 0);
	/* A test may be started with SIGINT ignored, which a shell would hand on. */
	terminal->shell = child_start(WORDS("nsenter", "--user", "--net", "--preserve-credentials",
					    "--target", textf("%d", network->pid), "env",
					    "--default-signal=INT", "--chdir", world_path(""), "sh",
					    "-c", "exec bash -e <\"$0\" 2>&1", fifo));
}

static void type_into(const struct terminal *terminal, const char *text)
{
	assert_int_equal(write(terminal->keyboard, text, strlen(text)), strlen(text));
}

/* Turns a line of the page into a pattern for fnmatch(). */
static char *pattern_for(const char *line)
{
	char *pattern = textf("%s", "");

	while (*line) {
		if (!strncmp(line, ANYTHING, strlen(ANYTHING))) {
			pattern = talloc_strdup_append(pattern, "*");
			line += strlen(ANYTHING);
			/* Spaces after it only keep the page's columns straight. */
			while (line[0] == ' ' && line[1] == ' ')
				line++;
		} else {
			pattern = talloc_asprintf_append(pattern, "\\%c", *line++);
		}
	}
	return pattern;
}

/* Looks for a whole line that matches, after the last match, and moves past it if there is one. */
static bool has_printed(struct terminal *terminal, const char *pattern)
{
	char *output = world_read(NULL, terminal->shell->out_path);
	bool found = false;

	for (char *line = output + terminal->matched, *end; !found && (end = strchr(line, '\n'));
	     line = end + 1) {
		*end = '\0';
		found = !fnmatch(pattern, line, 0);
		if (found)
			terminal->matched = end + 1 - output;
	}
	talloc_free(output);
	return found;
}

static void expect_line(struct terminal *terminal, const char *line)
{
	const char *pattern = pattern_for(line);

	WAIT_UNTIL(has_printed(terminal, pattern), "the line '%s' in:\n%s%s", line,
		   child_out(terminal->shell) + terminal->matched, child_err(terminal->shell));
}

/* Ends the shell, whose exit status shows whether any of its commands failed. */
static void close_terminal(struct terminal *terminal)
{
	close(terminal->keyboard);
	if (child_wait(terminal->shell))
		world_fail("a command failed:\n%s", child_out(terminal->shell));
}

static void check_configuration(const char *text)
{
	const char *path = world_path("site/real.conf");
	struct child *check;

	world_write(path, text);
	check = child_start(WORDS(world_path("build/bin/iwf"), "check", "-c", path));
	if (child_wait(check) || *child_err(check))
		world_fail("%s", child_err(check));
}

static void follow_block(struct reader *reader, const char *kind, char *text)
{
	if (!strcmp(kind, "sh")) {
		for (unsigned int i = reader->first; i < reader->end; i++)
			type_into(&reader->terminals[i], text);
		reader->blocks_typed += reader->end > reader->first;
	} else if (!strcmp(kind, "text")) {
		if (reader->end != reader->first + 1)
			world_fail("the page does not say which terminal shows:\n%s", text);
		for (char *line; (line = strsep(&text, "\n")) && text; reader->lines_matched++)
			expect_line(&reader->terminals[reader->first], line);
	} else if (!strcmp(kind, "ini")) {
		check_configuration(text);
		reader->configurations++;
	}
}

static void follow_prose(struct reader *reader, const char *line)
{
	const size_t lead = strlen(INTERRUPT_MARK);

	if (*line == '#')
		reader->first = reader->end = 0;
	if (strstr(line, "**every terminal**")) {
		reader->first = 0;
		reader->end = TERMINAL_COUNT;
	}
	for (const char *mark = line; (mark = strstr(mark, TERMINAL_MARK)); mark++) {
		reader->end = strtoul(mark + strlen(TERMINAL_MARK), NULL, 10);
		assert_in_range(reader->end, 1, TERMINAL_COUNT);
		reader->first = reader->end - 1;
		if (mark >= line + lead && !strncmp(mark - lead, INTERRUPT_MARK, lead)) {
			assert_int_equal(kill(-reader->terminals[reader->first].shell->pid, SIGINT),
					 0);
			reader->interrupts++;
		}
	}
}

static void follow_page(struct reader *reader, char *page)
{
	for (char *line; (line = strsep(&page, "\n"));) {
		char *end;

		if (strncmp(line, "```", 3) != 0) {
			follow_prose(reader, line);
			continue;
		}
		end = page ? strstr(page, "```\n") : NULL;
		if (!end)
			world_fail("a block is never closed");
		*end = '\0';
		follow_block(reader, line + 3, page);
		page = end + strlen("```\n");
	}
}

static void assert_recorded(const char *name, unsigned int clip)
{
	assert_true(heard_start_of(heard_from_file(world_path(name)), voice_clip(clip, 440)));
}

E2E_TEST(the_tutorials_commands_print_what_it_promises)
{
	const struct child *network = open_network();
	struct reader reader = { 0 };

	make_clone();
	for (unsigned int i = 0; i < TERMINAL_COUNT; i++)
		open_terminal(&reader.terminals[i], network, world_path(textf("keyboard-%u", i)));
	follow_page(&reader, world_read(world, "docs/tutorial.md"));
	assert_true(reader.blocks_typed >= 12);
	assert_true(reader.lines_matched >= 30);
	assert_int_equal(reader.interrupts, 3);
	assert_int_equal(reader.configurations, 1);

	for (unsigned int i = 0; i < TERMINAL_COUNT; i++)
		close_terminal(&reader.terminals[i]);
	assert_recorded("site/dispatcher-heard.wav", CALL_CLIP);
	assert_recorded("site/radio-heard.wav", ANSWER_CLIP);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_tutorials_commands_print_what_it_promises),
	};

	return test_main(tests, argc, argv);
}
