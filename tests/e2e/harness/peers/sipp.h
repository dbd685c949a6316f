/* SIPp as the MCPTT server's SIP side, playing a scenario from tests/sipp. */
#pragma once

#include "tests/e2e/harness/site.h"

struct sipp;

/* Makes a SIPp at a new address, and makes that the site's next hop. The world owns it. */
struct sipp *sipp_new(struct site *site, bool tcp);

/* Makes a SIPp at this address, and leaves the next hop alone. */
struct sipp *sipp_new_at(struct site *site, const char *host);

/* Sends its requests to this address, not to the gateway. */
void sipp_aim(struct sipp *sipp, const char *host, unsigned int port);

/*
 * Starts a scenario for this many calls, and waits until SIPp listens. The scenario may use
 * [media_host], [speech_port] and [floor_port], which are those of the site's media peer.
 */
void sipp_play(struct sipp *sipp, const char *scenario, unsigned int calls);

/* Waits for the next message from the gateway that starts with these words, and returns it. */
const char *sipp_expect(struct sipp *sipp, const char *start);

/* Waits for the scenario to end. It must succeed. */
void sipp_finish(struct sipp *sipp);
