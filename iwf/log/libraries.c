#include "iwf/log/libraries.h"

#include <osmocom/core/logging.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <string.h>

#include "iwf/log/log.h"
#include "sip/transport/library_log.h"

static struct log_limit limit;
static pthread_t log_thread;

/* Logs a library's message at `debug`. Our own code reports whatever failure matters. */
static void relay(const char *library, const char *text)
{
	char line[LOG_VALUE];

	osmo_strlcpy(line, text, OSMO_MIN(sizeof(line), strcspn(text, "\r\n") + 1));
	if (*line && pthread_equal(pthread_self(), log_thread) && log_limit_pass(&limit))
		log_event(LEVEL_DEBUG, "library.message", LOG_TEXT("library", library),
			  LOG_TEXT("message", line), log_limit_field(&limit));
}

static void on_sofia(const char *text)
{
	relay("sofia-sip", text);
}

static void on_osmocom(struct log_target *target, unsigned int level, const char *text)
{
	(void)target;
	(void)level;
	relay("libosmocore", text);
}

void log_libraries_attach(void)
{
	static const struct log_info no_categories;
	struct log_target *target;

	log_thread = pthread_self();
	sip_library_log_redirect(on_sofia);
	log_init(&no_categories, NULL);
	target = log_target_create();
	OSMO_ASSERT(target);
	target->type = LOG_TGT_TYPE_STRRB;
	target->output = on_osmocom;
	log_set_use_color(target, 0);
	log_set_print_category_hex(target, 0);
	log_set_print_filename2(target, LOG_FILENAME_NONE);
	log_set_all_filter(target, 1);
	log_add_target(target);
}

void log_libraries_detach(void)
{
	log_fini();
	sip_library_log_redirect(NULL);
}
