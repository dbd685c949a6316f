/* The bridge rig with an MDC-1200 link, and with legs that carry alerts. */
#pragma once

#include "iwf/alerts/alerts.h"
#include "lmr/mdc/packet.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define ALERT_GROUP "sip:fire-1@mc.example.com"
#define ALERT_USER "sip:1234@lmr.example.org"

/* How many alerts and cancels the legs have been given. */
extern unsigned int alerts_sent, cancels_sent;

#define ALERT_RIG_MAX_MESSAGES 512

/* An alert or a cancel that a leg has been given, and has not answered. */
struct alert_message {
	bool stands;
	bool is_own; /* it goes in its user's own name */
	const char *name;
	const char *group;
	int64_t sent_ms;
	bool arrived; /* for a test's own use */
	leg_answer_fn *answered;
	void *user;
};

/* Those messages, the oldest first. */
extern struct alert_message *on_the_wire[ALERT_RIG_MAX_MESSAGES];
extern unsigned int messages_open;

#define assert_radio(mes, mea)                                    \
	do {                                                      \
		assert_contains(radios_shown(), "\"mes\":" #mes); \
		assert_contains(radios_shown(), "\"mea\":" #mea); \
	} while (0)
#define assert_alert_is(state) assert_contains(alerts_shown(), "\"state\":\"" state "\"")

/* Starts the rig on whole files of the test's own. */
void alert_rig_start_site(const char *settings, const char *talkgroups, const char *radios);
/* The settings continue the [link] section. */
void alert_rig_start(const char *settings, const char *radios);
/* Closes the bridge's alerts and the store, and opens them again after that long. */
void alert_rig_restart(unsigned int ms);
void alert_rig_sync(void);

void radio_sends(struct mdc_packet packet);
/* Answers the oldest message on the wire, or the one with this index. */
void system_answers(int status);
void system_answers_with(unsigned int index, struct leg_answer answer);
void system_sends_receipt(bool stands, const char *user);
/* `iwf alert raise` and `cancel` on a row of the talkgroups file. They set rig->command_result. */
void operator_raises_alert(unsigned int row, const char *radio);
void operator_cancels_alert(unsigned int row, const char *who);
void system_says(bool stands, const char *user, const char *by);

/* How many such packets have been on the air. */
unsigned int air_packets(uint8_t opcode, uint16_t unit);
/* Compact JSON: the alerts of `iwf status`, and its radios. */
const char *alerts_shown(void);
const char *radios_shown(void);
