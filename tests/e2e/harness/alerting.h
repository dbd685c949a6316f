/* The steps that tests of emergency alerts and of the priority state server share. */
#pragma once

#include "tests/e2e/harness/site.h"

#define ALERT(value) INFO_FLAG("alert-ind", value)
#define LOCATION_BODY "application/vnd.3gpp.mcptt-location-info+xml"
#define STATE_BODY "application/vnd.iwf.priority-state+xml"
#define STATE_EVENT "Event: iwf-priority-state\r\n"

/* Runs `iwf alert raise 101 --radio ID`, which must succeed. */
void alerting_raise(struct daemon *daemon, const char *radio);

/* Returns the sound of an MDC-1200 alarm from this radio. */
const struct wav_clip *alerting_alarm(uint16_t radio);

/* Waits for the next MESSAGE, checks its alert-ind, answers it with `status`, and returns it. */
const char *alerting_answer(struct scripted *server, const char *alert_ind, int status);

/* Sends the controlling function's receipt for a cancel, saying whether the alert still stands. */
void alerting_receipt(struct site *site, const char *cancel, bool still_stands);

/*
 * Waits until the gateway has dealt with all that it was sent, and the peers with all that it sent.
 */
void alerting_settle(struct daemon *daemon);

/* Makes a site whose gateway is sip:iwf@NAME.example.org, and whose talkgroup 101 is `group`. */
struct site *alerting_site(const char *name, const char *group);

/* Makes a gateway that is only a priority state server. It is not started yet. */
struct daemon *alerting_server(void);

/* Adds a [state-peer] section to the server, for the peer at this address. */
void alerting_allow(struct daemon *server, const char *host, unsigned int port, const char *rights);

/* Makes one gateway a client of another's priority state server, with every right. */
void alerting_join(struct daemon *server, struct daemon *client);

/* Fails the test unless xmllint finds the body valid against the schema. */
void assert_valid_xml(const char *body, const char *schema_path);

/*
 * Returns a message's location body, which must be an emergency report. If $IWF_SCHEMAS names the
 * folder of the 3GPP schemas, it must be valid too.
 */
const char *alerting_location(const char *message);

/* Returns a message's priority-state body, which must be valid against our schema. */
const char *alerting_state(const char *message);
