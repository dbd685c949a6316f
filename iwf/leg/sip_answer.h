/* Turns a SIP response into the answer that a leg gives to the bridge. */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/system.h"

/*
 * Reads a system's final response to an INVITE or a MESSAGE. The answer's texts last as long as the
 * response. If the system says that it does not know the gateway, the gateway signs in again.
 */
struct leg_answer sip_answer_read(struct mcptt_system *system, const struct sip_message *response);
