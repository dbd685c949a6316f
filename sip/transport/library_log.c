#include "sip/transport/library_log.h"

#include <sofia-sip/nta_tport.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/tport.h>
#include <stdlib.h>

#include "sip/transport/internal.h"
#include "sip/transport/redact.h"

/*
 * sofia-sip prints a message in pieces, with each line indented and a rule above and below. The
 * rules are looked for in its format strings, where no peer can put one.
 */
#define INDENT "   "
#define RULE "--------"

static void (*complaints)(const char *text);
static sip_trace_fn *traced;

static struct {
	char *text; /* NULL between messages */
	char verb[5];
	char peer[96];
	bool at_line_start;
} dump;

/* "send 512 bytes to udp/[192.0.2.1]:5060 at 12:00:00.000000:" */
static void begin_message(const char *heading)
{
	*dump.peer = '\0';
	sscanf(heading, "%4s %*[0-9] bytes %*s %95s", dump.verb, dump.peer);
	dump.text = talloc_strdup(NULL, "");
	dump.at_line_start = true;
}

static void add_piece(const char *piece)
{
	if (dump.at_line_start && !strncmp(piece, INDENT, strlen(INDENT)))
		piece += strlen(INDENT);
	dump.text = talloc_strdup_append_buffer(dump.text, piece);
	dump.at_line_start = strchr(piece, '\n');
}

static void end_message(void)
{
	if (traced)
		traced(&(struct sip_traced){ !strcmp(dump.verb, "send"), dump.peer,
					     sip_mask_secrets(dump.text, dump.text) });
	TALLOC_FREE(dump.text);
}

__attribute__((format(printf, 2, 0))) static void on_output(void *stream, const char *format,
							    va_list arguments)
{
	bool is_rule = strstr(format, RULE);
	char *text;

	(void)stream;
	if (vasprintf(&text, format, arguments) < 0)
		return;
	if (dump.text && is_rule)
		end_message();
	else if (dump.text)
		add_piece(text);
	else if (is_rule)
		begin_message(text);
	else if (complaints)
		complaints(text);
	free(text);
}

void sip_library_log_redirect(void (*output)(const char *text))
{
	complaints = output;
	su_log_redirect(NULL, on_output, NULL);
}

void sip_library_trace(nta_agent_t *agent, sip_trace_fn *output)
{
	traced = output;
	su_log_redirect(NULL, on_output, NULL);
	tport_set_params(nta_agent_tports(agent), TPTAG_LOG(output != NULL), TAG_END());
}
