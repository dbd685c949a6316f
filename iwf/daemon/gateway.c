#include "iwf/daemon/gateway.h"

#include <errno.h>
#include <fcntl.h>
#include <osmocom/core/utils.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/alerts/state_client.h"
#include "iwf/alerts/state_server.h"
#include "iwf/bridge/bridge.h"
#include "iwf/capacity/load_meter.h"
#include "iwf/control/commands.h"
#include "iwf/daemon/reload.h"
#include "iwf/daemon/service_manager.h"
#include "iwf/hosting/hosting.h"
#include "iwf/http/http.h"
#include "iwf/leg/legs.h"
#include "iwf/log/libraries.h"
#include "iwf/log/writer.h"
#include "media/amrwb/codec.h"
#include "state/clock.h"

/*
 * A stopping gateway waits for the answers to its BYEs and de-affiliations. It gives up when none
 * has come for STOP_GRACE_MS, or after LONGEST_STOP_MS in all.
 */
#define STOP_GRACE_MS 1500
#define LONGEST_STOP_MS 30000
#define STOP_POLL_MS 5

static const int handled_signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR1 };

struct gateway {
	const char *path;
	struct config config; /* a copy of `storage`, whose contents a reload replaces */
	struct config *storage;
	int state_dir_fd;
	struct log_writer *log;
	struct sip_loop *loop;
	struct gateway_parts parts;
	struct reloader *reloader;
	struct control_commands commands;
	struct control_server *control;
	struct http *http;
	uv_signal_t signals[ARRAY_SIZE(handled_signals)];
	int64_t stop_by_ms;	 /* when a stopping gateway gives up waiting; 0 while it runs */
	int64_t progress_ms;	 /* when `unfinished` last fell */
	unsigned int unfinished; /* the SIP requests that it still waits for */
	struct osmo_timer_list stop_timer;
};

static void on_stop_timer(void *data)
{
	struct gateway *gateway = data;
	unsigned int unfinished = sip_stack_unfinished(sip_port_stack(gateway->parts.port));

	if (!gateway->progress_ms || unfinished < gateway->unfinished)
		gateway->progress_ms = clock_now_ms();
	gateway->unfinished = unfinished;
	if (!unfinished ||
	    clock_now_ms() >= OSMO_MIN(gateway->stop_by_ms, gateway->progress_ms + STOP_GRACE_MS))
		sip_loop_stop(gateway->loop);
	else
		clock_timer_start(&gateway->stop_timer, STOP_POLL_MS);
}

/* Closes every part that could start a new call, request or reload. */
static void close_front(struct gateway *gateway)
{
	TALLOC_FREE(gateway->reloader);
	TALLOC_FREE(gateway->parts.status);
	TALLOC_FREE(gateway->http);
	if (gateway->parts.hosting)
		hosting_stop(gateway->parts.hosting);
	TALLOC_FREE(gateway->parts.state_client);
	TALLOC_FREE(gateway->parts.state_server);
	TALLOC_FREE(gateway->parts.bridge);
	TALLOC_FREE(gateway->control);
}

static void on_signal(uv_signal_t *handle, int number)
{
	struct gateway *gateway = handle->data;

	if (number == SIGHUP || number == SIGUSR1)
		log_writer_reopen(gateway->log);
	if (gateway->stop_by_ms || number == SIGUSR1)
		return;
	if (number == SIGHUP) {
		reloader_request(gateway->reloader, "SIGHUP", NULL, NULL);
		return;
	}
	log_event(LEVEL_INFO, "gateway.stopping", LOG_TEXT("reason", strsignal(number)));
	service_manager_stopping();
	close_front(gateway);
	legs_stop(gateway->parts.legs);
	gateway->stop_by_ms = clock_now_ms() + LONGEST_STOP_MS;
	clock_timer_start(&gateway->stop_timer, 0);
}

/* SIGTERM and SIGINT are not held: until the gateway has opened anything, they may just end it. */
static void mask_held_signals(int how)
{
	sigset_t held;

	sigemptyset(&held);
	sigaddset(&held, SIGHUP);
	sigaddset(&held, SIGUSR1);
	pthread_sigmask(how, &held, NULL);
}

void gateway_hold_signals(void)
{
	mask_held_signals(SIG_BLOCK);
}

static struct leg *leg_for(void *user, const struct talkgroup_config *talkgroup)
{
	const struct gateway_parts *parts = &((struct gateway *)user)->parts;

	return talkgroup->hosted ? hosting_leg(parts->hosting, talkgroup)
				 : legs_find(parts->legs, talkgroup);
}

static void on_worker_health(void *user, unsigned int number, bool hung)
{
	const struct gateway *gateway = user;

	log_event(hung ? LEVEL_ERROR : LEVEL_INFO, hung ? "worker.hung" : "worker.recovered",
		  LOG_NUMBER("worker", number));
	service_manager_starve_watchdog(workers_hung(gateway->parts.workers));
}

static double read_load(void *meter)
{
	return load_meter_read(meter);
}

static struct capacity *open_capacity(struct gateway *gateway)
{
	struct load_meter *meter = load_meter_new(gateway->parts.workers, gateway->parts.workers);

	return capacity_new(
		meter, &gateway->config,
		&(struct capacity_meter){ read_load, load_meter_stream_cost(meter), meter });
}

static void reload_for_operator(void *user, control_done_fn *done, void *done_user)
{
	reloader_request(((struct gateway *)user)->reloader, "an operator's command", done,
			 done_user);
}

/* Fails with `rc`, and tells the caller what failed and with which error. */
static int fail(void *ctx, int rc, const char *what, const char *which, const char **why)
{
	*why = talloc_asprintf(ctx, "%s %s: %s", what, which, strerror(-rc));
	return rc;
}

/* Makes the state folder if need be, and locks it so that no second gateway can use it. */
static int lock_state_dir(struct gateway *gateway, void *ctx, const char **why)
{
	const char *path = gateway->config.state_dir;

	if ((mkdir(path, 0750) && errno != EEXIST) ||
	    (gateway->state_dir_fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
		return fail(ctx, -errno, "state-dir", path, why);
	if (!flock(gateway->state_dir_fd, LOCK_EX | LOCK_NB))
		return 0;
	if (errno != EWOULDBLOCK)
		return fail(ctx, -errno, "state-dir", path, why);
	*why = talloc_asprintf(ctx, "state-dir %s: another gateway is using it", path);
	return -EBUSY;
}

/* Each call takes two descriptors, and the usual soft limit of 1024 is meant for select(). */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = OSMO_MAX(limit.rlim_cur, OSMO_MIN(limit.rlim_max, 65536));
	setrlimit(RLIMIT_NOFILE, &limit);
}

/* Opens the parts in order. After a failure, the caller closes those that were opened. */
static int start(struct gateway *gateway, void *ctx, const char **why)
{
	const struct config *config = &gateway->config;
	struct bridge_sides sides = { .leg = leg_for, .open_link = link_open, .user = gateway };
	int rc = lock_state_dir(gateway, ctx, why);

	if (rc)
		return rc;
	gateway->loop = sip_loop_new(NULL);
	if (!gateway->loop) {
		*why = "the event loop cannot be made: there are no descriptors left";
		return -EMFILE;
	}
	rc = log_writer_start(&gateway->log, NULL, &config->log);
	if (rc)
		return fail(ctx, rc, "[log] to =", config->log.to, why);
	log_lines(LEVEL_WARNING, "config.doubtful", "reason", config->warnings);
	rc = service_manager_open();
	if (rc)
		return fail(ctx, rc, "the service manager's", "NOTIFY_SOCKET", why);
	for (size_t i = 0; i < ARRAY_SIZE(handled_signals); i++) {
		uv_signal_init(sip_loop_uv(gateway->loop), &gateway->signals[i]);
		gateway->signals[i].data = gateway;
		uv_signal_start(&gateway->signals[i], on_signal, handled_signals[i]);
	}

	amrwb_encoder_set_default(config->amrwb_encoder);
	sides.loop = sip_loop_uv(gateway->loop);
	sides.workers = gateway->parts.workers =
		workers_new(ctx, sides.loop, config->codec_threads, on_worker_health, gateway);
	sides.capacity = gateway->parts.capacity = open_capacity(gateway);
	gateway->parts.status = status_open(ctx, sip_loop_uv(gateway->loop), &gateway->parts);
	if (address_is_set(&config->http_listen) &&
	    !(gateway->http = http_open(ctx, sip_loop_uv(gateway->loop), &config->http_listen,
					gateway->parts.status, why))) {
		*why = talloc_asprintf(ctx, "[http] listen = %s: %s",
				       address_format(&config->http_listen).text, *why);
		return -EIO;
	}
	gateway->parts.store = store_open(ctx, sip_loop_uv(gateway->loop), config->state_dir);
	gateway->parts.port = sip_port_open(ctx, gateway->loop, config, why);
	if (!gateway->parts.port)
		return -EIO;
	gateway->parts.mcptt =
		mcptt_systems_open(ctx, sip_loop_uv(gateway->loop), gateway->parts.workers,
				   gateway->parts.capacity, gateway->parts.port, config, why);
	if (!gateway->parts.mcptt)
		return -EIO;
	gateway->parts.legs = legs_open(gateway->parts.mcptt, gateway->parts.port, config);
	gateway->parts.hosting =
		hosting_open(ctx, config, gateway->parts.port, gateway->parts.mcptt,
			     gateway->parts.store, gateway->parts.capacity);
	gateway->parts.bridge = bridge_open(ctx, config, &sides, gateway->parts.store, why);
	if (!gateway->parts.bridge)
		return -EIO;
	if (config->state_server)
		gateway->parts.state_client = state_client_open(
			ctx, config, gateway->parts.port, bridge_alerts(gateway->parts.bridge));
	else
		gateway->parts.state_server = state_server_open(
			ctx, config, gateway->parts.port, bridge_alerts(gateway->parts.bridge),
			gateway->parts.store);

	gateway->reloader = reloader_new(
		ctx, &(struct reloader_setup){ sip_loop_uv(gateway->loop), gateway->path,
					       &gateway->config, &gateway->storage, &gateway->parts,
					       gateway->log });
	gateway->commands =
		(struct control_commands){ &gateway->parts, reload_for_operator, gateway };
	rc = control_server_open(&gateway->control, ctx, sip_loop_uv(gateway->loop),
				 gateway->state_dir_fd, control_commands_handle,
				 &gateway->commands);
	/* A full disk costs the commands, and must not cost the bridge. */
	if (rc == -ENOSPC || rc == -EDQUOT || rc == -EROFS)
		log_event(LEVEL_ERROR, "control.failed", LOG_TEXT("reason", strerror(-rc)));
	else if (rc)
		return fail(ctx, rc, "the control socket in", config->state_dir, why);
	return 0;
}

int gateway_run(void *ctx, const char *path, struct config *loaded, const char **why)
{
	struct gateway gateway = { .path = path,
				   .config = *loaded,
				   .storage = talloc_steal(NULL, loaded),
				   .state_dir_fd = -1 };
	const struct config *config = gateway.parts.config = &gateway.config;
	int rc;

	raise_descriptor_limit();
	log_libraries_attach();
	osmo_timer_setup(&gateway.stop_timer, on_stop_timer, &gateway);
	rc = start(&gateway, ctx, why);
	if (!rc) {
		log_event(
			LEVEL_INFO, "gateway.ready", LOG_TEXT("version", IWF_VERSION),
			LOG_TEXT("sip", address_format(sip_port_address(gateway.parts.port)).text),
			LOG_NUMBER("talkgroups", config->talkgroup_count),
			LOG_NUMBER("links", config->link_count),
			LOG_NUMBER("systems", config->system_count));
		service_manager_ready();
		mask_held_signals(SIG_UNBLOCK);
		sip_loop_run(gateway.loop);
		gateway_hold_signals();
	} else if (strcmp(config->log.to, "stderr") != 0) {
		log_event(LEVEL_ERROR, "gateway.failed", LOG_TEXT("reason", *why));
	}

	osmo_timer_del(&gateway.stop_timer);
	close_front(&gateway);
	talloc_free(gateway.parts.hosting);
	talloc_free(gateway.parts.mcptt);
	talloc_free(gateway.parts.port);
	talloc_free(gateway.parts.store);
	talloc_free(gateway.parts.workers);
	service_manager_close();
	talloc_free(gateway.loop);
	talloc_free(gateway.log);
	log_libraries_detach();
	talloc_free(gateway.storage);
	if (gateway.state_dir_fd >= 0)
		close(gateway.state_dir_fd);
	return rc;
}
