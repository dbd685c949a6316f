/* The trace's lines for the packets between the gateway and the model peer. */
#pragma once

#include <stdbool.h>

/* `fate` is "" for a packet that arrives, or says what else becomes of it. */
void wire_trace_sip(const char *text, bool from_gateway, const char *fate);
void wire_trace_floor(const char *data, bool from_gateway, const char *fate);
