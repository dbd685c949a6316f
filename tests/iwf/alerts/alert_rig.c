#include "tests/iwf/alerts/alert_rig.h"

#include <stdlib.h>

#include "iwf/bridge/channel.h"
#include "lmr/driver.h"
#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"

unsigned int alerts_sent, cancels_sent;

struct alert_message *on_the_wire[ALERT_RIG_MAX_MESSAGES];
unsigned int messages_open;

static int message_destroy(struct alert_message *message)
{
	unsigned int at = 0;

	while (on_the_wire[at] != message)
		at++;
	for (messages_open--; at < messages_open; at++)
		on_the_wire[at] = on_the_wire[at + 1];
	return 0;
}

static void *send_alert(struct leg *leg, const struct leg_alert *alert, leg_answer_fn *answered,
			void *user)
{
	struct alert_message *message = talloc(NULL, struct alert_message);

	(void)leg;
	assert_true(messages_open < ALERT_RIG_MAX_MESSAGES);
	alerts_sent += alert->stands;
	cancels_sent += !alert->stands;
	*message = (struct alert_message){ .stands = alert->stands,
					   .is_own = alert->radio,
					   .name = talloc_strdup(message, alert->user),
					   .group = talloc_strdup(message, alert->group),
					   .sent_ms = clock_now_ms(),
					   .answered = answered,
					   .user = user };
	on_the_wire[messages_open++] = message;
	talloc_set_destructor(message, message_destroy);
	return message;
}

static void let_legs_carry_alerts(void)
{
	static struct leg_ops ops;

	ops = *rig->legs[0].leg.ops;
	ops.alert = send_alert;
	for (unsigned int i = 0; i < rig->site->config->talkgroup_count; i++)
		rig->legs[i].leg.ops = &ops;
}

void alert_rig_start_site(const char *settings, const char *talkgroups, const char *radios)
{
	rig_start(settings, talkgroups, radios);
	let_legs_carry_alerts();
	alerts_sent = cancels_sent = 0;
}

void alert_rig_start(const char *settings, const char *radios)
{
	char *text = talloc_asprintf(
		NULL, SITE_GATEWAY "%s" SITE_SYSTEM SITE_LINK "signalling = mdc1200\n%s",
		radios ? "radios = radios.csv\n" : "", settings);

	alert_rig_start_site(text, SITE_TALKGROUPS, radios);
	talloc_free(text);
}

void alert_rig_restart(unsigned int ms)
{
	struct bridge *bridge = rig->bridge;
	struct alerts_ops ops = bridge_signals_alerts_ops(bridge);

	talloc_free(bridge->alerts);
	talloc_free(rig->store);
	/* The store dates alerts by the real clock. */
	uv_sleep(ms);
	bridge->store = rig->store = store_open(rig, &rig->loop, rig->site->folder);
	bridge->alerts = alerts_open(bridge, rig->site->config, rig->store, &ops);
	fake_clock_advance(0);
}

static void on_synced(void *done, const char *trouble)
{
	assert_null(trouble);
	*(bool *)done = true;
}

void alert_rig_sync(void)
{
	bool done = false;

	store_sync(rig->store, rig, on_synced, &done);
	fake_clock_advance(1);
	while (!done)
		uv_run(&rig->loop, UV_RUN_ONCE);
}

void radio_sends(struct mdc_packet packet)
{
	struct audio_frame frames[MDC_MAX_FRAMES + 1] = { 0 };
	int count = mdc_modulate(&packet, 10000, frames);

	for (int i = 0; i <= count; i++) {
		radio_frame("", 101, &frames[i]);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	radio_unkeys();
}

void system_answers_with(unsigned int index, struct leg_answer answer)
{
	struct alert_message message;

	assert_true(index < messages_open);
	message = *on_the_wire[index];
	talloc_free(on_the_wire[index]);
	answer.priority.cause = "the answer";
	message.answered(message.user, &answer);
	fake_clock_advance(0);
}

void system_answers(int status)
{
	system_answers_with(0, (struct leg_answer){ .priority.status = status });
}

void system_sends_receipt(bool stands, const char *user)
{
	struct leg *leg = &rig->legs[0].leg;

	leg->events->alert(leg->user, &(struct leg_alert){
					      .stands = stands, .user = user, .is_receipt = true });
	fake_clock_advance(0);
}

static void on_done(void *user, bool done, const char *message)
{
	(void)user, (void)message;
	rig->command_result = done;
}

void operator_raises_alert(unsigned int row, const char *radio)
{
	alerts_raise(bridge_alerts(rig->bridge), &rig->site->config->talkgroups[row], radio,
		     on_done, NULL);
	alert_rig_sync();
}

void operator_cancels_alert(unsigned int row, const char *who)
{
	rig->command_result = -1;
	alerts_cancel(bridge_alerts(rig->bridge), &rig->site->config->talkgroups[row], who, on_done,
		      NULL);
	alert_rig_sync();
}

void system_says(bool stands, const char *user, const char *by)
{
	struct leg *leg = &rig->legs[0].leg;

	leg->events->alert(leg->user, &(struct leg_alert){ .stands = stands,
							   .user = user,
							   .organisation = "",
							   .by = by,
							   .cause = "a MESSAGE" });
	fake_clock_advance(0);
}

unsigned int air_packets(uint8_t opcode, uint16_t unit)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(rig);
	const struct audio_frame silence = { 0 };
	struct mdc_burst burst;
	unsigned int count = 0;

	for (size_t i = 0; i <= rig->air.count; i++)
		count += mdc_demodulator_push(demodulator,
					      i < rig->air.count ? &rig->air.frames[i] : &silence,
					      &burst) &&
			 burst.packet.opcode == opcode && burst.packet.unit == unit;
	return count;
}

static const char *shown(const char *key)
{
	json_t *status = bridge_status(rig->bridge);
	char *dump = json_dumps(json_object_get(status, key), JSON_COMPACT);
	const char *text = talloc_strdup(rig, dump);

	free(dump);
	json_decref(status);
	return text;
}

const char *alerts_shown(void)
{
	return shown("alerts");
}

const char *radios_shown(void)
{
	return shown("radios");
}
