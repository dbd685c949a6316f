/* `iwf init`: a first configuration, which runs as it is with iwf-sim on both sides. */
#include <errno.h>
#include <limits.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/cli/commands.h"
#include "iwf/cli/first_list.h"
#include "iwf/config/config.h"
#include "iwf/control/exit_status.h"

#define FIRST_SYSTEM_PORT 5070
#define FIRST_LOCAL_PORT 34001
#define FIRST_REMOTE_PORT 32001

#define GATEWAY_TEXT                                                                                    \
	"; The gateway's settings. They run as they are, with iwf-sim on this machine on both sides.\n" \
	"; For a site, change the lines marked SITE. `man iwf.conf` lists every setting.\n"             \
	"; After a change, `iwf check` finds mistakes and `iwf reload` applies it.\n"                   \
	"; Relative paths start from this file's folder.\n"                                             \
	"\n"                                                                                            \
	"[gateway]\n"                                                                                   \
	"; SITE: the gateway's SIP identity. Radio 1234 becomes sip:1234@lmr.example.org.\n"            \
	"identity = sip:iwf@lmr.example.org\n"                                                          \
	"; A talkgroup is bridged once its row has an MCPTT Group.\n"                                   \
	"talkgroups = talkgroups.csv\n"                                                                 \
	"; Only radios that differ from the defaults need a row.\n"                                     \
	"radios = radios.csv\n"                                                                         \
	"; For the control socket and stored alerts. The system service uses /var/lib/iwf.\n"           \
	"state-dir = %s\n"                                                                              \
	"\n"                                                                                            \
	"[log]\n"                                                                                       \
	"; stderr, syslog or a file; as text or json.\n"                                                \
	"to = stderr\n"                                                                                 \
	"format = text\n"                                                                               \
	"\n"                                                                                            \
	"[http]\n"                                                                                      \
	"; For a wall page, metrics and a health check. It is read-only, and has no sign-in.\n"         \
	"; listen = 127.0.0.1:8080\n"                                                                   \
	"\n"                                                                                            \
	"[sip]\n"                                                                                       \
	"; SITE: this machine's address towards the MCPTT system, for UDP and TCP.\n"                   \
	"listen = 127.0.0.1:5060\n"                                                                     \
	"\n"                                                                                            \
	"[media]\n"                                                                                     \
	"; UDP ports, four for each call. A firewall must let them through.\n"                          \
	"ports = 40000-40999\n"                                                                         \
	"\n"                                                                                            \
	"[priority]\n"                                                                                  \
	"; SITE: the Resource-Priority values in the MCPTT system's service configuration.\n"           \
	"normal = mcpttp.0\n"                                                                           \
	"imminent-peril = mcpttp.8\n"                                                                   \
	"emergency = mcpttp.15\n"

#define SYSTEM_TEXT                                                                              \
	"\n"                                                                                     \
	"[mcptt %s]\n"                                                                           \
	"; server: as a partner system, with an identity for each radio. client: as one user.\n" \
	"attach = server\n"                                                                      \
	"; SITE: the system's public service identity, and where requests for it are sent.\n"    \
	"uri = sip:ctrl@mc.example.com\n"                                                        \
	"next-hop = sip:127.0.0.1:%u;transport=tcp\n"                                            \
	"; With attach = client:\n"                                                              \
	"; user = sip:gateway1@mc.example.com\n"                                                 \
	"; password-file = mcptt.secret\n"

#define LINK_TEXT                                                                                   \
	"\n"                                                                                        \
	"[link %s]\n"                                                                               \
	"; SITE: usrp for a digital bridge, rtp for a radio-over-IP box, dfsi for a P25 station.\n" \
	"type = usrp\n"                                                                             \
	"; SITE: our address and UDP port, and those of the radio equipment.\n"                     \
	"local = 127.0.0.1:%u\n"                                                                    \
	"remote = 127.0.0.1:%u\n"                                                                   \
	"; For analog radios that send their ID and alarms in the audio:\n"                         \
	"; signalling = mdc1200\n"

static const char first_talkgroups[] =
	"# A row with no MCPTT Group is listed but not bridged. `man iwf.conf` explains the columns.\n"
	"Talkgroup,Name,MCPTT Group,Call Type\n"
	"101,Fire 1,sip:fire-1@mc.example.com,normal\n"
	"110,Training,,\n";

static const char first_radios[] =
	"# A radio with no row may start every kind of call and cancel its own.\n"
	"Radio,Name,MCPTT ID,Rights\n"
	"#1000,Battalion chief,,all\n"
	"#9001,Dispatch,sip:dispatcher@mc.example.com,\n";

enum {
	SETTINGS,
	TALKGROUPS,
	RADIOS,
	FILE_COUNT
};

struct new_file {
	const char *path;
	const char *text;
	bool created;
};

/*
 * Chooses state-dir. Files that change do not belong under /etc. Anywhere else, a folder beside the
 * configuration lets whoever wrote it run the gateway.
 */
static const char *state_dir_for(const char *folder)
{
	char whole[PATH_MAX];

	return realpath(folder, whole) && !strncmp(whole, "/etc/", 5) ? "/var/lib/iwf" : "state";
}

static const char *settings_text(void *ctx, const char *folder, const struct first_list *list)
{
	char *text = talloc_asprintf(ctx, GATEWAY_TEXT, state_dir_for(folder));

	for (unsigned int i = 0; i < OSMO_MAX(list->systems.count, 1); i++)
		text = talloc_asprintf_append(
			text, SYSTEM_TEXT, list->systems.count ? list->systems.names[i] : "county",
			FIRST_SYSTEM_PORT + i);
	for (unsigned int i = 0; i < OSMO_MAX(list->links.count, 1); i++)
		text = talloc_asprintf_append(text, LINK_TEXT,
					      list->links.count ? list->links.names[i] : "radio",
					      FIRST_LOCAL_PORT + i, FIRST_REMOTE_PORT + i);
	return text;
}

/*
 * Makes a folder, and any missing ones above it. Sets *first_made to the length of the path of the
 * topmost one that it made.
 */
static int make_folder(char *path, size_t *first_made)
{
	for (char *end = path; *end;) {
		char kept = *(end = strchrnul(end + 1, '/'));
		int error;

		*end = '\0';
		error = mkdir(path, 0777) ? errno : 0;
		*end = kept;
		if (error && error != EEXIST)
			return -error;
		if (!error && !*first_made)
			*first_made = end - path;
	}
	return 0;
}

/* Removes the files and folders that this run has made. */
static void take_back(const struct new_file *files, char *folder, size_t first_made)
{
	for (int i = 0; i < FILE_COUNT; i++) {
		if (files[i].created)
			unlink(files[i].path);
	}
	for (size_t length = strlen(folder); first_made && length >= first_made; length--) {
		if (folder[length] == '/' || !folder[length]) {
			folder[length] = '\0';
			rmdir(folder);
		}
	}
}

/* Writes the files. Mode "x" refuses to replace anything, even a dangling symbolic link. */
static int write_files(struct new_file *files)
{
	for (struct new_file *file = files; file < files + FILE_COUNT; file++) {
		FILE *out = fopen(file->path, "wxe");
		bool written = out && fputs(file->text, out) != EOF;

		file->created = out != NULL;
		if (out && !fclose(out) && written)
			continue;
		fprintf(stderr, "iwf: %s: %s; nothing was written\n", file->path,
			errno == EEXIST ? "it exists already" : strerror(errno));
		return EXIT_FAILED;
	}
	return EXIT_DONE;
}

/* Prints the faults. Those in the copy of a list name the original, which is the one to mend. */
static void print_faults(char *text, const char *copy, const char *list)
{
	size_t length = strlen(copy);

	for (char *line; (line = strsep(&text, "\n")) && *line;) {
		bool in_list = list && !strncmp(line, copy, length);

		fprintf(stderr, "%s%s\n", in_list ? list : "", in_list ? line + length : line);
	}
	fputs("iwf: nothing was written\n", stderr);
}

static int check_result(const struct invocation *invocation, const struct new_file *files,
			const struct first_list *list)
{
	struct problems problems = { .ctx = invocation->ctx };
	const struct config *config = config_load(invocation->ctx, files[SETTINGS].path, &problems);

	if (!config) {
		print_faults(problems.text, files[TALKGROUPS].path,
			     list->is_copy ? invocation->from : NULL);
		return EXIT_USAGE;
	}
	printf("Wrote %s, %s and %s.\nTalkgroups: %u bridged, %u only listed.\n\nNext:\n",
	       files[SETTINGS].path, files[TALKGROUPS].path, files[RADIOS].path,
	       config->talkgroup_count, config->unbridged_count);
	printf("  1. In %s, give each talkgroup to be bridged its MCPTT Group.\n"
	       "  2. In %s, change the lines marked SITE.\n"
	       "  3. iwf check -c %s\n"
	       "  4. iwf run -c %s\n",
	       files[TALKGROUPS].path, files[SETTINGS].path, files[SETTINGS].path,
	       files[SETTINGS].path);
	return EXIT_DONE;
}

static const char *path_in(void *ctx, const char *folder, const char *name)
{
	if (!strcmp(folder, "."))
		return name;
	return talloc_asprintf(ctx, "%s/%s", folder, name);
}

int command_init(const struct invocation *invocation)
{
	void *ctx = invocation->ctx;
	const char *given = invocation->operands[0];
	char *folder = talloc_strdup(ctx, given && *given ? given : ".");
	struct first_list list = { .text = first_talkgroups };
	struct problems problems = { .ctx = ctx };
	struct new_file files[FILE_COUNT] = { 0 };
	size_t first_made = 0;
	int status = EXIT_FAILED, error;

	if (invocation->from && first_list_read(&list, invocation->from, &problems)) {
		fputs(problems.text, stderr);
		return EXIT_USAGE;
	}
	for (size_t length = strlen(folder); length > 1 && folder[length - 1] == '/';)
		folder[--length] = '\0';
	error = make_folder(folder, &first_made);
	if (error) {
		fprintf(stderr, "iwf: the folder %s cannot be made: %s\n", folder,
			strerror(-error));
	} else {
		files[SETTINGS].path = path_in(ctx, folder, "iwf.conf");
		files[SETTINGS].text = settings_text(ctx, folder, &list);
		files[TALKGROUPS].path = path_in(ctx, folder, "talkgroups.csv");
		files[TALKGROUPS].text = list.text;
		files[RADIOS].path = path_in(ctx, folder, "radios.csv");
		files[RADIOS].text = first_radios;
		status = write_files(files);
	}
	if (status == EXIT_DONE)
		status = check_result(invocation, files, &list);
	if (status != EXIT_DONE)
		take_back(files, folder, first_made);
	return status;
}
