/* Our certificate and the authorities that we trust, for SIP over TLS. */
#pragma once

#include <osmocom/core/socket.h>

struct sip_tls_config {
	struct osmo_sockaddr listen;
	const char *ca_file;	      /* the authorities that we trust */
	const char *certificate_file; /* NULL without one of our own */
	const char *key_file;	      /* NULL if the key is in the certificate's file */
	int verify;		      /* whether the other end's certificate is checked */
};

/* Checks that the files can be loaded. Returns 0, or -EINVAL with *why allocated under ctx. */
int sip_tls_check(void *ctx, const struct sip_tls_config *config, const char **why);
