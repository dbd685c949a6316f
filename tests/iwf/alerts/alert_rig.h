/* The bridge rig with an MDC-1200 link, and with legs that carry alerts. */
#pragma once

#include "iwf/alerts/alerts.h"
#include "lmr/mdc/packet.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define ALERT_GROUP "sip:fire-1@mc.example.com"
#define ALERT_USER "sip:1234@lmr.example.org"

/* How many alerts and cancels the legs have been given. */
extern unsigned int alerts_sent, cancels_sent;

/* The settings continue the [link] section. */
void alert_rig_start(const char *settings, const char *radios);
/* Closes the bridge's alerts and the store, and opens them again after that long. */
void alert_rig_restart(unsigned int ms);
void alert_rig_sync(void);

void radio_sends(struct mdc_packet packet);
/* Answers the message that is on the wire. */
void system_answers(int status);
void system_says(bool stands, const char *user, const char *by);

/* How many such packets have been on the air. */
unsigned int air_packets(uint8_t opcode, uint16_t unit);
/* Compact JSON: the alerts of `iwf status`, and its radios. */
const char *alerts_shown(void);
const char *radios_shown(void);
