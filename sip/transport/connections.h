/* The limits on the TCP and TLS connections that are made to us. */
#pragma once

/* How many connections one address of a peer may have open to us. */
#define SIP_MAX_CONNECTIONS 64
/* How many connections all strangers (addresses that are no peer's) may have open together. */
#define SIP_MAX_STRANGERS 16
