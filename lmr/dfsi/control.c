#include "lmr/dfsi/control.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/dfsi/control_msg.h"
#include "state/clock.h"

#define REASON_SIZE 160

enum state {
	RESTING,
	CONNECTING,
	SELECTING,
	CONNECTED,
};

struct dfsi_control {
	const struct link_config *config;
	const struct dfsi_control_events *events;
	void *user;
	struct address_text station;
	struct dfsi_msg connect;

	enum state state;
	struct osmo_timer_list timer; /* the state's time limit */
	struct osmo_timer_list heartbeat_timer;
	struct dfsi_msg request;
	int attempts;
	uint8_t last_tag;
	uint16_t station_voice_port;
	char outage[REASON_SIZE]; /* as last reported; "" while there is none */
};

static int send_msg(struct dfsi_control *control, struct dfsi_msg msg)
{
	uint8_t data[DFSI_MAX_MESSAGE];
	int rc = control->events->send(control->user, data, dfsi_msg_encode(data, &msg));

	return rc == -EAGAIN || rc == -ENOBUFS ? 0 : rc;
}

__attribute__((format(printf, 3, 4))) static void rest(struct dfsi_control *control, bool refused,
						       const char *format, ...)
{
	char reason[REASON_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(reason, sizeof(reason), format, arguments);
	va_end(arguments);
	control->state = RESTING;
	osmo_timer_del(&control->heartbeat_timer);
	clock_timer_start(&control->timer, control->config->dfsi.reconnect_ms);
	if (*control->outage && (!refused || !strcmp(reason, control->outage)))
		return;
	OSMO_STRLCPY_ARRAY(control->outage, reason);
	control->events->down(control->user, reason);
}

static void send_or_rest(struct dfsi_control *control, struct dfsi_msg msg)
{
	int rc = send_msg(control, msg);

	if (rc)
		rest(control, false, "cannot send to %s: %s", control->station.text, strerror(-rc));
}

static void attempt(struct dfsi_control *control)
{
	control->attempts++;
	clock_timer_start(&control->timer, control->config->dfsi.retry_ms);
	send_or_rest(control, control->request);
}

static void ask(struct dfsi_control *control, enum state state, struct dfsi_msg request)
{
	control->state = state;
	control->request = request;
	control->request.tag = ++control->last_tag;
	control->attempts = 0;
	attempt(control);
}

/*
 * Restarts the wait for the station's heartbeats. An extra half period lets the last one be late.
 */
static void expect_heartbeat(struct dfsi_control *control)
{
	int64_t period_ms = control->config->dfsi.heartbeat_ms;

	clock_timer_start(&control->timer,
			  control->config->dfsi.missed_heartbeats * period_ms + period_ms / 2);
}

static void on_heartbeat_due(void *data)
{
	struct dfsi_control *control = data;

	clock_timer_start(&control->heartbeat_timer, control->config->dfsi.heartbeat_ms);
	send_or_rest(control, (struct dfsi_msg){ .id = DFSI_HEARTBEAT });
}

void dfsi_control_disconnect(struct dfsi_control *control)
{
	if (control->state == SELECTING || control->state == CONNECTED)
		send_msg(control,
			 (struct dfsi_msg){ .id = DFSI_DISCONNECT, .tag = ++control->last_tag });
	control->state = RESTING;
	osmo_timer_del(&control->timer);
	osmo_timer_del(&control->heartbeat_timer);
}

static const char *request_name(const struct dfsi_control *control)
{
	return control->request.id == DFSI_CONNECT ? "connect" : "the channel selection";
}

static void on_timer(void *data)
{
	struct dfsi_control *control = data;

	if (control->state == RESTING) {
		ask(control, CONNECTING, control->connect);
	} else if (control->state == CONNECTED) {
		rest(control, false, "%d heartbeats from %s were missed",
		     control->config->dfsi.missed_heartbeats, control->station.text);
	} else if (control->attempts < control->config->dfsi.attempts) {
		attempt(control);
	} else {
		dfsi_control_disconnect(control);
		rest(control, false, "%s did not answer %s", control->station.text,
		     request_name(control));
	}
}

static void come_up(struct dfsi_control *control)
{
	char reason[REASON_SIZE];

	control->state = CONNECTED;
	*control->outage = '\0';
	expect_heartbeat(control);
	snprintf(reason, sizeof(reason), "connected to %s, whose voice port is %u",
		 control->station.text, control->station_voice_port);
	control->events->up(control->user, control->station_voice_port, reason);
}

static void take_connected(struct dfsi_control *control, uint16_t voice_port)
{
	int receive = control->config->dfsi.channel;
	int transmit = control->config->dfsi.transmit_channel;

	control->station_voice_port = voice_port;
	clock_timer_start(&control->heartbeat_timer, control->config->dfsi.heartbeat_ms);
	if (receive)
		ask(control, SELECTING,
		    (struct dfsi_msg){ .id = DFSI_SELECT_CHANNEL,
				       .receive_channel = receive,
				       .transmit_channel = transmit ? transmit : receive });
	else
		come_up(control);
}

static void take_answer(struct dfsi_control *control, const struct dfsi_msg *answer)
{
	if ((control->state != CONNECTING && control->state != SELECTING) ||
	    answer->answered_id != control->request.id || answer->tag != control->request.tag)
		return;
	if (answer->result != DFSI_DONE) {
		/* A station that is left on another channel is of no use. */
		dfsi_control_disconnect(control);
		rest(control, true, "%s refused %s: %s", control->station.text,
		     request_name(control), dfsi_result_text(answer->result));
	} else if (control->state == CONNECTING) {
		take_connected(control, answer->voice_port);
	} else {
		come_up(control);
	}
}

static enum dfsi_result result_for(const struct dfsi_msg *request)
{
	if (request->version != DFSI_VERSION)
		return DFSI_NO_SUCH_VERSION;
	if (request->id == DFSI_SINGLE_BLOCK || request->id == DFSI_DISCONNECT)
		return DFSI_DONE;
	return request->id == DFSI_MANUFACTURER ? DFSI_NO_SUCH_EXTENSION : DFSI_NO_SUCH_FUNCTION;
}

static int take_request(struct dfsi_control *control, const struct dfsi_msg *request,
			const char **why)
{
	enum dfsi_result result = result_for(request);

	send_msg(control, dfsi_msg_answer(request, result));
	if (result != DFSI_DONE) {
		*why = "a control message that the gateway does not support";
		return -ENOTSUP;
	}
	if (request->id == DFSI_SINGLE_BLOCK)
		control->events->block(control->user, request->body, request->body_length);
	else if (control->state == SELECTING || control->state == CONNECTED)
		rest(control, false, "%s disconnected", control->station.text);
	return 0;
}

int dfsi_control_take(struct dfsi_control *control, const uint8_t *data, size_t length,
		      const char **why)
{
	struct dfsi_msg msg;
	int rc = dfsi_msg_decode(&msg, data, length, why);

	if (rc)
		return rc;
	if (msg.id == DFSI_ACKNOWLEDGE)
		take_answer(control, &msg);
	else if (msg.id != DFSI_HEARTBEAT)
		return take_request(control, &msg, why);
	else if (control->state == CONNECTED)
		expect_heartbeat(control);
	return 0;
}

void dfsi_control_send_block(struct dfsi_control *control, const uint8_t *body, size_t length)
{
	send_msg(control, (struct dfsi_msg){ .id = DFSI_SINGLE_BLOCK,
					     .tag = ++control->last_tag,
					     .body = body,
					     .body_length = length });
}

static int control_destroy(struct dfsi_control *control)
{
	osmo_timer_del(&control->timer);
	osmo_timer_del(&control->heartbeat_timer);
	return 0;
}

struct dfsi_control *dfsi_control_new(void *ctx, const struct link_config *config,
				      uint16_t voice_port, uint32_t ssrc,
				      const struct dfsi_control_events *events, void *user)
{
	struct dfsi_control *control = talloc_zero(ctx, struct dfsi_control);
	uint8_t heartbeat_s = config->dfsi.heartbeat_ms / 1000;

	OSMO_ASSERT(control);
	control->config = config;
	control->events = events;
	control->user = user;
	control->station = address_format(&config->remote);
	control->connect = (struct dfsi_msg){ .id = DFSI_CONNECT,
					      .voice_port = voice_port,
					      .ssrc = ssrc,
					      .station_heartbeat_s = heartbeat_s,
					      .dfsi_host_heartbeat_s = heartbeat_s };
	osmo_timer_setup(&control->timer, on_timer, control);
	osmo_timer_setup(&control->heartbeat_timer, on_heartbeat_due, control);
	clock_timer_start(&control->timer, 0);
	talloc_set_destructor(control, control_destroy);
	return control;
}
