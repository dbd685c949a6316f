/* Our certificate and the authorities that we trust, for SIP over TLS. */
#pragma once

#include <osmocom/core/socket.h>

struct sip_tls_config {
	struct osmo_sockaddr listen;
	const char *ca_file;
	const char *certificate_file; /* NULL without one of our own */
	const char *key_file;	      /* NULL if the key is in the certificate's file */
	int verify;
};

/* Returns NULL, or under ctx what is wrong with the files. */
int sip_tls_check(void *ctx, const struct sip_tls_config *config, const char **why);
