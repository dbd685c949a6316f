/* The CPU time and memory that loading the mapping files takes, and refusing those too large. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "iwf/config/config.h"
#include "iwf/config/text_file.h"
#include "tests/support/test.h"

#define TALKGROUPS 10000
#define RADIOS 300000
#define LIMIT_S 1.0

enum form {
	PLAIN,	      /* an ID and a name, among columns that are ignored */
	WINDOWS_1252, /* the same, with an accent in every name */
	FULL,	      /* every radio has an identity, rights and talkgroups */
	OVERSIZED,    /* the radios file is a byte too large */
};

static const struct trial {
	const char *name;
	unsigned int talkgroups;
	unsigned int radios;
	enum form form;
	double limit_s;
	const char *fault; /* NULL: it must load */
} trials[] = {
	{ "names only", TALKGROUPS, RADIOS, PLAIN, LIMIT_S, NULL },
	{ "in Windows-1252", TALKGROUPS, RADIOS, WINDOWS_1252, LIMIT_S, NULL },
	{ "identities and talkgroups", TALKGROUPS, RADIOS, FULL, LIMIT_S, NULL },
	{ "names only", 10 * TALKGROUPS, 10 * RADIOS, PLAIN, 10 * LIMIT_S, NULL },
	{ "identities and talkgroups", 10 * TALKGROUPS, 10 * RADIOS, FULL, 10 * LIMIT_S, NULL },
	{ "refused: a talkgroup too many", CONFIG_MAX_TALKGROUPS + 1, 0, PLAIN, LIMIT_S,
	  "more than" },
	{ "refused: a radio too many", 1, CONFIG_MAX_RADIOS + 1, PLAIN, LIMIT_S, "more than" },
	{ "refused: a file too large", 1, 0, OVERSIZED, LIMIT_S, "larger than" },
};

static FILE *create(const char *name, const char *start)
{
	FILE *file = fopen(name, "w");

	OSMO_ASSERT(file && fputs(start, file) != EOF);
	return file;
}

/* Every number from 1 to `count` once, out of order, since the step is prime. */
static unsigned int shuffled(unsigned int i, unsigned int count)
{
	return (unsigned int)(i * 1000003ULL % count) + 1;
}

static void write_files(const struct trial *trial)
{
	FILE *talkgroups = create("talkgroups.csv", "Decimal,Hex,Alpha Tag,Mode,MCPTT Group\n");
	FILE *radios = create("radios.csv",
			      trial->form == FULL ? "Radio,Name,MCPTT ID,Rights,Talkgroups\n"
						  : "RADIO_ID,CALLSIGN,Name,CITY,STATE,COUNTRY\n");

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
	if (trial->form == OVERSIZED)
		OSMO_ASSERT(!truncate("radios.csv", ((off_t)TEXT_FILE_MAX_MB << 20) + 1));
}

static bool loads_as_expected(const struct trial *trial)
{
	struct problems problems = { 0 };
	const struct config *config = config_load(NULL, "iwf.conf", &problems);

	if (trial->fault)
		return !config && strstr(problems.text, trial->fault);
	if (!config)
		fputs(problems.text, stderr);
	return config && config->talkgroup_count == trial->talkgroups &&
	       config->radio_count == trial->radios;
}

/* In a process of its own, so that each starts with fresh memory. */
static bool measure(const struct trial *trial)
{
	struct rusage usage;
	double cpu_s;
	int status;
	pid_t child;

	write_files(trial);
	child = fork();
	if (!child)
		_exit(!loads_as_expected(trial));
	OSMO_ASSERT(child > 0 && wait4(child, &status, 0, &usage) == child);
	cpu_s = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
		(double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
	printf("%10u %8u  %-30s %6.2f %8ld%s\n", trial->talkgroups, trial->radios, trial->name,
	       cpu_s, usage.ru_maxrss / 1024,
	       status			? "  WRONG RESULT"
	       : cpu_s > trial->limit_s ? "  TOO SLOW"
					: "");
	return !status && cpu_s <= trial->limit_s;
}

int main(void)
{
	char folder[] = "/tmp/iwf-bench-XXXXXX";
	bool passed = true;

	OSMO_ASSERT(mkdtemp(folder) && !chdir(folder));
	fclose(create(
		"iwf.conf",
		"[gateway]\nidentity = sip:iwf@lmr.example.org\n"
		"talkgroups = talkgroups.csv\nradios = radios.csv\n"
		"[mcptt county]\nuri = sip:ctrl@127.0.0.1:5070\n"
		"[link fire]\ntype = usrp\nlocal = 127.0.0.1:34001\nremote = 127.0.0.1:32001\n"));
	printf("%10s %8s  %-30s %6s %8s\n", "talkgroups", "radios", "", "CPU s", "peak MB");
	for (size_t i = 0; i < ARRAY_SIZE(trials); i++)
		passed &= measure(&trials[i]);
	unlink("iwf.conf");
	unlink("talkgroups.csv");
	unlink("radios.csv");
	rmdir(folder);
	return !passed;
}
