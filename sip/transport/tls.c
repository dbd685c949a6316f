#include "sip/transport/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sofia-sip/tport_tag.h>
#include <unistd.h>

#include "sip/internal.h"

#define MAX_CHAIN 8
/* sofia-sip looks in a folder for files of fixed names. Here it can find none. */
#define NO_FOLDER "/dev/null"

static const char *fault(void *ctx, const char *path, const char *what)
{
	return talloc_asprintf(ctx, "%s: %s", path, access(path, R_OK) ? strerror(errno) : what);
}

/* Returns NULL, or what is wrong with a file. */
static const char *load(void *ctx, SSL_CTX *context, const struct sip_tls_config *config)
{
	static char no_passphrase[] = "";
	const char *own = config->certificate_file, *why = NULL;
	const char *key = config->key_file ? config->key_file : own;

	SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
	ERR_clear_error();
	if (config->verify && !SSL_CTX_load_verify_file(context, config->ca_file))
		why = fault(ctx, config->ca_file, "it holds no certificate in PEM form");
	else if (own && SSL_CTX_use_certificate_chain_file(context, own) != 1)
		why = fault(ctx, own, "it holds no usable certificate in PEM form");
	else if (own && (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) != 1 ||
			 !SSL_CTX_check_private_key(context)))
		why = fault(
			ctx, key,
			"it does not hold the certificate's key, in PEM form and with no passphrase");
	ERR_clear_error();
	return why;
}

const char *sip_tls_check(void *ctx, const struct sip_tls_config *config)
{
	SSL_CTX *trial = SSL_CTX_new(TLS_method());
	const char *why;

	OSMO_ASSERT(trial);
	why = load(ctx, trial, config);
	SSL_CTX_free(trial);
	return why;
}

static void on_new_context(void *context, void *data, CRYPTO_EX_DATA *all, int index, long number,
			   void *found)
{
	(void)data, (void)all, (void)index, (void)number;
	*(SSL_CTX **)found = context;
}

/* sofia-sip does not give out its OpenSSL context, but OpenSSL tells of each one that is made. */
static SSL_CTX *bind_transport(struct sip_stack *stack, bool verify)
{
	const char *url = talloc_asprintf(stack, "sips:%s;transport=tls", stack->tls_host_port);
	SSL_CTX *context = NULL;
	int index = SSL_CTX_get_ex_new_index(0, (void *)&context, on_new_context, NULL, NULL);
	int rc = nta_agent_add_tport(
		stack->agent, URL_STRING_MAKE(url), TPTAG_CERTIFICATE(NO_FOLDER),
		TPTAG_QUEUESIZE(SIP_SEND_QUEUE), TPTAG_TIMEOUT(SIP_STALL_MS),
		TPTAG_TOS(stack->traffic_class),
		TPTAG_TLS_VERIFY_POLICY(verify ? TPTLS_VERIFY_ALL : TPTLS_VERIFY_NONE),
		TPTAG_TLS_VERIFY_DEPTH(MAX_CHAIN), TPTAG_TLS_VERIFY_DATE(1), TAG_END());

	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_SSL_CTX, index);
	return rc ? NULL : context;
}

int sip_stack_listen_tls(struct sip_stack *stack, const struct sip_tls_config *config)
{
	SSL_CTX *context;

	stack->tls_host_port = osmo_sockaddr_to_str_c(stack, &config->listen);
	context = bind_transport(stack, config->verify);
	if (!context)
		return sip_why_not_bound(&config->listen);
	if (load(stack, context, config) || !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION))
		return -EINVAL;
	stack->tls_sweeper = sip_tls_sweeper_new(context);
	sip_handshake_attend(stack, context, config->verify);
	return 0;
}
