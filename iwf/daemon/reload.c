#include "iwf/daemon/reload.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/state_server.h"
#include "iwf/bridge/bridge.h"
#include "iwf/daemon/service_manager.h"
#include "iwf/hosting/hosting.h"
#include "iwf/leg/legs.h"
#include "iwf/log/destination.h"
#include "media/amrwb/codec.h"

struct waiter {
	struct llist_head in_list;
	reload_done_fn *done;
	void *user;
};

/* One reading of the files. It is a talloc root, so that it can pass from thread to thread. */
struct reading {
	uv_work_t work;
	struct reloader *reloader; /* NULL once the reloader has been freed */
	const char *path;
	const char *cause;
	const struct config *running;
	struct problems problems;
	struct config_change *change;
};

struct reloader {
	struct reloader_setup setup;
	struct reading *reading;
	struct llist_head served;  /* who waits for the reading that is under way */
	struct llist_head waiting; /* who asked since it began, and waits for the next */
	const char *next_cause;	   /* why the next is wanted, or NULL if it is not */
};

static void answer(struct llist_head *waiters, enum exit_status status, const char *message)
{
	struct waiter *waiter, *next;

	llist_for_each_entry_safe(waiter, next, waiters, in_list) {
		llist_del(&waiter->in_list);
		waiter->done(waiter->user, status, message);
		talloc_free(waiter);
	}
}

static void check_log(struct reading *reading, const char *to)
{
	struct log_destination trial;
	int rc = log_destination_open(&trial, to);

	if (rc)
		problems_add(&reading->problems, reading->path, 0, "[log] to = %s: %s", to,
			     strerror(-rc));
	else
		log_destination_close(&trial);
}

static void read_files(uv_work_t *work)
{
	struct reading *reading = work->data;
	struct config *fresh =
		config_load_over(reading, reading->path, reading->running, &reading->problems);

	if (!fresh)
		return;
	reading->change = change_new(reading, reading->running, fresh);
	if (strcmp(fresh->log.to, reading->running->log.to) != 0)
		check_log(reading, fresh->log.to);
}

/* Tries everything that could fail, before anything is changed. */
static void check(const struct reloader_setup *setup, struct reading *reading)
{
	const char *why;

	bridge_check_change(setup->parts->bridge, reading->change, reading->path,
			    &reading->problems);
	if (!reading->problems.count &&
	    sip_port_provide_tls(setup->parts->port, reading, reading->change->fresh, &why))
		problems_add(&reading->problems, reading->path, 0, "%s", why);
}

static void apply(const struct reloader_setup *setup, struct config_change *change)
{
	const struct gateway_parts *parts = setup->parts;

	bridge_let_go(parts->bridge, change);
	hosting_let_go(parts->hosting, change);
	legs_let_go(parts->legs, change);
	mcptt_systems_let_go(parts->mcptt);
	if (parts->state_server)
		state_server_let_go(parts->state_server, change);

	change_apply(change, setup->running, setup->storage);

	log_writer_configure(setup->log, &setup->running->log);
	amrwb_encoder_set_default(setup->running->amrwb_encoder);
	if (parts->state_server)
		state_server_follow(parts->state_server, change);
	mcptt_systems_follow(parts->mcptt, change);
	legs_follow(parts->legs, change);
	hosting_follow(parts->hosting, change);
	bridge_follow(parts->bridge, change);
	mcptt_systems_resume(parts->mcptt);
}

static void accept_change(struct reloader *reloader, struct reading *reading)
{
	const struct config *config = reloader->setup.running;
	const struct config_change *change = reading->change;
	unsigned int count = change->differences;
	char *message = talloc_strdup(reading, change->summary);

	log_lines(LEVEL_INFO, "config.changed", "what", change->summary);
	apply(&reloader->setup, reading->change);
	log_lines(LEVEL_WARNING, "config.doubtful", "reason", config->warnings);
	log_event(config->awaiting_restart ? LEVEL_WARNING : LEVEL_INFO, "config.reloaded",
		  LOG_TEXT("cause", reading->cause), LOG_NUMBER("changes", count),
		  LOG_NUMBER("talkgroups", config->talkgroup_count),
		  LOG_NUMBER("links", config->link_count),
		  LOG_NUMBER("systems", config->system_count),
		  LOG_TEXT("needs_restart", config->awaiting_restart));

	if (config->warnings)
		message = talloc_asprintf(reading, "%s%s", config->warnings, message);
	if (count > CHANGE_MAX_LINES)
		message =
			talloc_asprintf_append(message, "and %u more\n", count - CHANGE_MAX_LINES);
	message = count ? talloc_asprintf_append(message, "Reloaded, with %u change%s.", count,
						 count == 1 ? "" : "s")
			: talloc_strdup_append(message, "Reloaded, with no change.");
	if (config->awaiting_restart)
		message = talloc_asprintf_append(message, "\nUnchanged until a restart: %s",
						 config->awaiting_restart);
	answer(&reloader->served, EXIT_DONE, message);
}

static void reject(struct reloader *reloader, struct reading *reading)
{
	log_lines(LEVEL_ERROR, "config.rejected", "reason", reading->problems.text);
	answer(&reloader->served, reading->change ? EXIT_FAILED : EXIT_USAGE,
	       talloc_asprintf(reading, "%sNothing was changed: the gateway runs on as it was.",
			       reading->problems.text));
}

static void free_contents(uv_work_t *work)
{
	talloc_free_children(work->data);
}

static void free_reading(uv_work_t *work, int status)
{
	(void)status;
	talloc_free(work->data);
}

static void begin(struct reloader *reloader);

static void on_files_read(uv_work_t *work, int status)
{
	struct reading *reading = work->data;
	struct reloader *reloader = reading->reloader;

	if (!reloader) {
		free_reading(work, status);
		return;
	}
	if (reading->change)
		check(&reloader->setup, reading);
	if (reading->change && !reading->problems.count)
		accept_change(reloader, reading);
	else
		reject(reloader, reading);
	reloader->reading = NULL;
	/* Millions of radios take longer to free than speech can wait. */
	uv_queue_work(reloader->setup.loop, work, free_contents, free_reading);
	if (reloader->next_cause)
		begin(reloader);
	else
		service_manager_ready();
}

static void begin(struct reloader *reloader)
{
	struct reading *reading = talloc(NULL, struct reading);

	OSMO_ASSERT(reading);
	*reading = (struct reading){ .work.data = reading,
				     .reloader = reloader,
				     .path = reloader->setup.path,
				     .cause = reloader->next_cause,
				     .running = reloader->setup.running,
				     .problems.ctx = reading };
	service_manager_reloading();
	reloader->reading = reading;
	reloader->next_cause = NULL;
	llist_splice_init(&reloader->waiting, &reloader->served);
	uv_queue_work(reloader->setup.loop, &reading->work, read_files, on_files_read);
}

void reloader_request(struct reloader *reloader, const char *cause, reload_done_fn *done,
		      void *user)
{
	struct waiter *waiter = done ? talloc(reloader, struct waiter) : NULL;

	if (waiter) {
		*waiter = (struct waiter){ .done = done, .user = user };
		llist_add_tail(&waiter->in_list, &reloader->waiting);
	}
	reloader->next_cause = cause;
	if (!reloader->reading)
		begin(reloader);
}

static int reloader_destroy(struct reloader *reloader)
{
	if (reloader->reading)
		reloader->reading->reloader = NULL;
	llist_splice_init(&reloader->waiting, &reloader->served);
	answer(&reloader->served, EXIT_FAILED, "the gateway is stopping");
	return 0;
}

struct reloader *reloader_new(void *ctx, const struct reloader_setup *setup)
{
	struct reloader *reloader = talloc_zero(ctx, struct reloader);

	OSMO_ASSERT(reloader);
	reloader->setup = *setup;
	INIT_LLIST_HEAD(&reloader->served);
	INIT_LLIST_HEAD(&reloader->waiting);
	talloc_set_destructor(reloader, reloader_destroy);
	return reloader;
}
