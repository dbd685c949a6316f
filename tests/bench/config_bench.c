/* What large mapping files cost `iwf check` and `iwf reload`, and how soon too large is refused. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "iwf/config/config.h"
#include "iwf/config/text_file.h"
#include "tests/e2e/harness/site.h"

#define TALKGROUPS 10000
#define RADIOS 300000
#define TARGET_CPU_S 1.0  /* for that many */
#define REFUSAL_CPU_S 2.0 /* most of it goes on reading some 170 MB */
#define PATIENCE_S 300

enum form {
	PLAIN,	      /* an ID and a name, among columns that are ignored */
	WINDOWS_1252, /* the same, with an accent in every name */
	FULL,	      /* every radio has an identity, rights and talkgroups */
};

static const char *const form_names[] = { "names", "names in Windows-1252",
					  "identities, talkgroups" };

struct trial {
	unsigned int talkgroups;
	unsigned int radios;
	enum form form;
};

static FILE *open_file(const struct daemon *daemon, const char *name, const char *mode,
		       const char *text)
{
	FILE *file = fopen(textf("%s/%s", daemon->folder, name), mode);

	OSMO_ASSERT(file && fputs(text, file) != EOF);
	return file;
}

/* Every number from 1 to `count` once, out of order, since the step is prime. */
static unsigned int shuffled(unsigned int i, unsigned int count)
{
	return (unsigned int)(i * 1000003ULL % count) + 1;
}

static struct daemon *prepare(const struct trial *trial)
{
	struct daemon *daemon = site_new()->daemon;
	FILE *talkgroups = open_file(daemon, "talkgroups.csv", "w",
				     "Decimal,Hex,Alpha Tag,Mode,MCPTT Group\n");
	FILE *radios =
		open_file(daemon, "radios.csv", "w",
			  trial->form == FULL ? "Radio,Name,MCPTT ID,Rights,Talkgroups\n"
					      : "RADIO_ID,CALLSIGN,Name,CITY,STATE,COUNTRY\n");

	daemon_set(daemon, "gateway", "radios = radios.csv");
	for (unsigned int i = 0; i < trial->talkgroups; i++) {
		unsigned int number = shuffled(i, trial->talkgroups);

		fprintf(talkgroups, "%u,%x,Tac-%u,D,sip:tac-%u@mc.example.com\n", number, number,
			number, number);
	}
	for (unsigned int i = 0; i < trial->radios; i++) {
		unsigned int id = 1000000 + shuffled(i, trial->radios);

		if (trial->form == FULL)
			fprintf(radios, "%u,Unit %u,sip:u%u@mc.example.com,all,%u+Tac-%u\n", id, i,
				id, shuffled(i, trial->talkgroups),
				shuffled(i + 1, trial->talkgroups));
		else
			fprintf(radios, "%u,K%u,%s %u,Springfield,Illinois,United States\n", id, i,
				trial->form == PLAIN ? "Unit" : "Unit\xe9", i);
	}
	OSMO_ASSERT(!fclose(talkgroups) && !fclose(radios));
	return daemon;
}

static double cpu_of_ended_children_s(void)
{
	struct rusage usage;

	getrusage(RUSAGE_CHILDREN, &usage);
	return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
	       (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static double cpu_of_daemon_s(const struct daemon *daemon)
{
	struct timespec time;
	clockid_t clock;

	OSMO_ASSERT(!clock_getcpuclockid(daemon->child->pid, &clock) &&
		    !clock_gettime(clock, &time));
	return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static long megabytes(const struct daemon *daemon, const char *field)
{
	const char *line =
		strstr(world_read(world, textf("/proc/%d/status", daemon->child->pid)), field);

	OSMO_ASSERT(line);
	return strtol(line + strlen(field), NULL, 10) / 1024;
}

/* Returns its CPU time. */
static double run(struct daemon *daemon, const char *command, int status, const char *outcome)
{
	double before_s = cpu_of_ended_children_s();
	struct child *child = daemon_command(daemon, command);

	assert_int_equal(child_wait_long(child, PATIENCE_S), status);
	assert_contains(status ? child_err(child) : child_out(child), outcome);
	return cpu_of_ended_children_s() - before_s;
}

/* Other work on the machine adds even to CPU time, through the caches. */
static double quickest_check(struct daemon *daemon, int rounds, int status, const char *outcome)
{
	double least_s = PATIENCE_S;

	while (rounds--) {
		double cpu_s = run(daemon, "check", status, outcome);

		least_s = OSMO_MIN(least_s, cpu_s);
	}
	return least_s;
}

/* One talkgroup is added, and every row is read and compared again. */
static void measure_reload(struct daemon *daemon)
{
	double cpu_s = cpu_of_daemon_s(daemon), loop_ms = daemon_loop_cpu_ms(daemon);
	int64_t start_ms = world_now_ms();

	fclose(open_file(daemon, "talkgroups.csv", "a",
			 "999999,,Added,D,sip:added@mc.example.com\n"));
	run(daemon, "reload", 0, "Reloaded, with 1 change.");
	printf("    reload: %.2f s of CPU, %.0f ms of it on the main thread; %.2f s by the clock; %ld MB at the peak\n",
	       cpu_of_daemon_s(daemon) - cpu_s, daemon_loop_cpu_ms(daemon) - loop_ms,
	       (double)(world_now_ms() - start_ms) / 1e3, megabytes(daemon, "VmHWM:"));
}

static void measure(unsigned int scale, enum form form)
{
	struct trial trial = { scale * TALKGROUPS, scale * RADIOS, form };
	struct daemon *daemon = prepare(&trial);
	double load = 0,
	       cpu_s = quickest_check(
		       daemon, scale == 1 ? 3 : 1, 0,
		       textf("valid. Talkgroups: %u bridged, 0 only listed. Radios listed: %u.",
			     trial.talkgroups, trial.radios));

	getloadavg(&load, 1);
	printf("%u talkgroups, %u radios with %s, at a load average of %.1f\n    check: %.2f s of CPU\n",
	       trial.talkgroups, trial.radios, form_names[form], load, cpu_s);
	daemon->child = daemon_command(daemon, "run");
	for (int64_t limit_ms = world_now_ms() + PATIENCE_S * 1000LL;
	     !daemon_count(daemon, "gateway.ready"); world_delay(20))
		assert_true(world_now_ms() < limit_ms);
	printf("    run: ready after %.2f s of CPU, in %ld MB\n", cpu_of_daemon_s(daemon),
	       megabytes(daemon, "VmRSS:"));
	measure_reload(daemon);
	daemon_stop(daemon);
	assert_true(cpu_s < scale * TARGET_CPU_S);
}

static void measure_refusal(struct daemon *daemon, const char *fault)
{
	double cpu_s = quickest_check(daemon, 3, 2, fault);

	printf("refused in %.2f s of CPU: %s\n", cpu_s, fault);
	assert_true(cpu_s < REFUSAL_CPU_S);
}

E2E_TEST(a_large_system)
{
	for (enum form form = PLAIN; form <= FULL; form++)
		measure(1, form);
}

E2E_TEST(ten_times_that)
{
	measure(10, PLAIN);
	measure(10, FULL);
}

E2E_TEST(past_the_limits)
{
	struct daemon *daemon = prepare(&(struct trial){ CONFIG_MAX_TALKGROUPS + 1, 0, PLAIN });

	measure_refusal(daemon, textf("more than %d bridged talkgroups", CONFIG_MAX_TALKGROUPS));
	daemon = prepare(&(struct trial){ 1, CONFIG_MAX_RADIOS + 1, PLAIN });
	measure_refusal(daemon, textf("more than %d rows", CONFIG_MAX_RADIOS));
	assert_int_equal(truncate(textf("%s/radios.csv", daemon->folder),
				  ((off_t)TEXT_FILE_MAX_MB << 20) + 1),
			 0);
	measure_refusal(daemon, textf("larger than %d MB", TEXT_FILE_MAX_MB));
}

int main(void)
{
	const struct CMUnitTest tests[] = { E2E(a_large_system), E2E(ten_times_that),
					    E2E(past_the_limits) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
