/* The steps that tests of emergency alerts and of the priority state server share. */
#pragma once

#include "tests/e2e/harness/site.h"

#define ALERT(value) INFO_FLAG("alert-ind", value)
#define LOCATION_BODY "application/vnd.3gpp.mcptt-location-info+xml"
#define STATE_BODY "application/vnd.iwf.priority-state+xml"
#define STATE_EVENT "Event: iwf-priority-state\r\n"

/* Runs `iwf alert raise 101 --radio ID`, which must succeed. */
void alerting_raise(struct daemon *daemon, const char *radio);
/* Waits for the next MESSAGE, checks its alert-ind, and answers it. */
const char *alerting_answer(struct scripted *server, const char *alert_ind, int status);
/* The controlling function's receipt for a cancel. */
void alerting_receipt(struct site *site, const char *cancel, bool still_stands);
/* Returns once the gateway has dealt with all that it was sent, and we with what it sent. */
void alerting_settle(struct daemon *daemon);

/* A site whose gateway has an identity of its own, and whose talkgroup 101 is this group. */
struct site *alerting_site(const char *name, const char *group);
/* `iwf` as the priority state server alone. */
struct daemon *alerting_server(void);
void alerting_allow(struct daemon *server, const char *host, unsigned int port, const char *rights);
/* Points the client at the server, with every right. */
void alerting_join(struct daemon *server, struct daemon *client);

void assert_valid_xml(const char *body, const char *schema_path);
/* Against the 3GPP schema, if $IWF_SCHEMAS names its folder. Returns the body. */
const char *alerting_location(const char *message);
/* Against docs/priority-state.xsd. Returns the body. */
const char *alerting_state(const char *message);
