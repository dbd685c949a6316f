#include "sip/transport/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sofia-sip/tport_tag.h>
#include <unistd.h>

#include "sip/transport/internal.h"

#define MAX_CHAIN 8
/* sofia-sip looks in a folder for files of fixed names. Here it can find none. */
#define NO_FOLDER "/dev/null"

/* Says under ctx what is wrong with a file, and returns -EINVAL. */
static int blame(void *ctx, const char *path, const char *what, const char **why)
{
	*why = talloc_asprintf(ctx, "%s: %s", path, access(path, R_OK) ? strerror(errno) : what);
	return -EINVAL;
}

/* Loads the configured authorities, certificate and key into the context. */
static int load(void *ctx, SSL_CTX *context, const struct sip_tls_config *config, const char **why)
{
	static char no_passphrase[] = "";
	const char *own = config->certificate_file;
	const char *key = config->key_file ? config->key_file : own;
	int rc = 0;

	SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
	ERR_clear_error();
	if (config->verify && !SSL_CTX_load_verify_file(context, config->ca_file))
		rc = blame(ctx, config->ca_file, "it holds no certificate in PEM form", why);
	else if (own && SSL_CTX_use_certificate_chain_file(context, own) != 1)
		rc = blame(ctx, own, "it holds no usable certificate in PEM form", why);
	else if (own && (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) != 1 ||
			 !SSL_CTX_check_private_key(context)))
		rc = blame(
			ctx, key,
			"it does not hold the certificate's key, in PEM form and with no passphrase",
			why);
	ERR_clear_error();
	return rc;
}

int sip_tls_check(void *ctx, const struct sip_tls_config *config, const char **why)
{
	SSL_CTX *trial = SSL_CTX_new(TLS_method());
	int rc;

	OSMO_ASSERT(trial);
	rc = load(ctx, trial, config, why);
	SSL_CTX_free(trial);
	return rc;
}

static void on_new_context(void *context, void *data, CRYPTO_EX_DATA *all, int index, long number,
			   void *found)
{
	(void)data, (void)all, (void)index, (void)number;
	*(SSL_CTX **)found = context;
}

/* sofia-sip does not give out its OpenSSL context, but OpenSSL tells of each one that is made. */
static SSL_CTX *bind_transport(nta_agent_t *agent, int traffic_class,
			       const struct sip_tls_config *config)
{
	char *host_port = osmo_sockaddr_to_str_c(NULL, &config->listen);
	const char *url = talloc_asprintf(host_port, "sips:%s;transport=tls", host_port);
	SSL_CTX *context = NULL;
	int index = SSL_CTX_get_ex_new_index(0, (void *)&context, on_new_context, NULL, NULL);
	int rc = nta_agent_add_tport(
		agent, URL_STRING_MAKE(url), TPTAG_CERTIFICATE(NO_FOLDER),
		TPTAG_QUEUESIZE(SIP_SEND_QUEUE), TPTAG_TIMEOUT(SIP_STALL_MS),
		TPTAG_TOS(traffic_class),
		TPTAG_TLS_VERIFY_POLICY(config->verify ? TPTLS_VERIFY_ALL : TPTLS_VERIFY_NONE),
		TPTAG_TLS_VERIFY_DEPTH(MAX_CHAIN), TPTAG_TLS_VERIFY_DATE(1), TAG_END());

	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_SSL_CTX, index);
	talloc_free(host_port);
	return rc ? NULL : context;
}

int sip_tls_listen(struct sip_tls_sweeper **sweeper, nta_agent_t *agent, int traffic_class,
		   struct llist_head *targets, const struct sip_tls_config *config)
{
	SSL_CTX *context = bind_transport(agent, traffic_class, config);
	const char *why = NULL;

	if (!context)
		return sip_address_bind_error(&config->listen);
	if (load(NULL, context, config, &why) ||
	    !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION)) {
		talloc_free((char *)why);
		return -EINVAL;
	}
	*sweeper = sip_tls_sweeper_new(context);
	sip_handshake_attend(targets, context, config->verify);
	return 0;
}
