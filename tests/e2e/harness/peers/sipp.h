/* SIPp as the MCPTT server's SIP side, playing a scenario from tests/sipp. */
#pragma once

#include "tests/e2e/harness/site.h"

struct sipp;

/* Moves the site's next hop to an address that is free for SIPp. The world owns the result. */
struct sipp *sipp_new(struct site *site, bool tcp);
/* Leaves the next hop alone, for a SIPp that plays something other than the MCPTT server. */
struct sipp *sipp_new_at(struct site *site, const char *host);
/* Where its requests go, in place of the gateway. */
void sipp_aim(struct sipp *sipp, const char *host, unsigned int port);

/*
 * Returns once SIPp listens. A scenario may use [media_host], [speech_port] and [floor_port], which
 * are the site's media peer.
 */
void sipp_play(struct sipp *sipp, const char *scenario, unsigned int calls);
/* Waits for the next message from the gateway that starts with these words. */
const char *sipp_expect(struct sipp *sipp, const char *start);
/* The scenario must run to its end. */
void sipp_finish(struct sipp *sipp);
