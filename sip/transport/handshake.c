/*
 * The TLS handshakes that we start: the name that is asked for, the name that the certificate must
 * have, and why one failed. sofia-sip sends no name, knows no certificate for an address, and keeps
 * a failure to itself.
 */
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <sofia-sip/hostdomain.h>

#include "sip/transport/internal.h"

static struct llist_head *targets_of(const SSL *connection)
{
	return SSL_CTX_get_app_data(SSL_get_SSL_CTX(connection));
}

static bool leads_to(const SSL *connection, const struct sip_tls_target *target)
{
	struct osmo_sockaddr far = { 0 };
	socklen_t size = sizeof(far);

	return !SSL_is_server(connection) &&
	       !getpeername(SSL_get_fd(connection), &far.u.sa, &size) &&
	       sip_route_leads_to(target->route, &far);
}

static void complain(const SSL *connection, const char *what, const char *detail)
{
	struct sip_tls_target *target;

	llist_for_each_entry(target, targets_of(connection), in_list) {
		if (!target->complaint && leads_to(connection, target))
			target->complaint = talloc_asprintf(target->ctx, "%s%s", what, detail);
	}
}

/* Says whether the certificate names the host as a SIP URI (RFC 5922 7.1). */
static bool has_sip_uri(X509 *certificate, const char *host)
{
	GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
	char uri[SIP_URI_SIZE + 4];
	int length = snprintf(uri, sizeof(uri), "sip:%s", host);
	bool found = false;

	for (int i = 0; i < sk_GENERAL_NAME_num(names) && !found; i++) {
		int type;
		const ASN1_STRING *text =
			GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(names, i), &type);

		found = type == GEN_URI && ASN1_STRING_length(text) == length &&
			!strncasecmp((const char *)ASN1_STRING_get0_data(text), uri, length);
	}
	GENERAL_NAMES_free(names);
	return found;
}

/* Says whether the certificate is for the host. RFC 5922 7.2 rules out wildcards. */
static bool is_for(X509 *certificate, const char *host)
{
	char bare[SIP_URI_SIZE];

	osmo_strlcpy(bare, host + (*host == '['), sizeof(bare));
	bare[strcspn(bare, "]")] = '\0';
	return X509_check_ip_asc(certificate, bare, 0) == 1 ||
	       X509_check_host(certificate, host, 0, X509_CHECK_FLAG_NO_WILDCARDS, NULL) == 1 ||
	       has_sip_uri(certificate, host);
}

static bool is_rightly_named(const SSL *connection, X509 *certificate)
{
	const struct sip_tls_target *target;
	bool expected = false;

	llist_for_each_entry(target, targets_of(connection), in_list) {
		if (!leads_to(connection, target))
			continue;
		if (!is_for(certificate, sip_route_host(target->route)))
			return false;
		expected = true;
	}
	return expected;
}

static int verify_certificate(X509_STORE_CTX *store, void *unused)
{
	const SSL *connection =
		X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());

	(void)unused;
	if (X509_verify_cert(store) != 1) {
		complain(connection, "its certificate is not trusted: ",
			 X509_verify_cert_error_string(X509_STORE_CTX_get_error(store)));
		return 0;
	}
	if (SSL_is_server(connection) ||
	    is_rightly_named(connection, X509_STORE_CTX_get0_cert(store)))
		return 1;
	complain(connection, "its certificate is for another name", "");
	X509_STORE_CTX_set_error(store, X509_V_ERR_HOSTNAME_MISMATCH);
	return 0;
}

/* Tells the server which name we are calling (RFC 6066 3). */
static void ask_for_name(SSL *connection)
{
	const struct sip_tls_target *target;

	llist_for_each_entry(target, targets_of(connection), in_list) {
		const char *host = sip_route_host(target->route);

		if (leads_to(connection, target) && host_is_domain(host))
			SSL_set_tlsext_host_name(connection, host);
	}
}

static void on_progress(const SSL *connection, int where, int alert)
{
	bool fatal = (where & SSL_CB_ALERT) && alert >> 8 == SSL3_AL_FATAL;

	if (where == SSL_CB_HANDSHAKE_START)
		ask_for_name((SSL *)connection);
	else if (fatal && where == SSL_CB_READ_ALERT)
		complain(connection,
			 "it refused our TLS handshake: ", SSL_alert_desc_string_long(alert));
	else if (fatal && SSL_in_init(connection))
		complain(connection,
			 "the TLS handshake failed: ", SSL_alert_desc_string_long(alert));
}

/*
 * Notes that the server asked for a certificate, and we have none. If it then refuses us, its alert
 * can be lost as it closes, and this is the only clue.
 */
static int on_certificate_lacking(SSL *connection, X509 **certificate, EVP_PKEY **key)
{
	struct sip_tls_target *target;

	(void)certificate, (void)key;
	llist_for_each_entry(target, targets_of(connection), in_list)
		target->wants_certificate |= leads_to(connection, target);
	return 0;
}

void sip_handshake_attend(struct llist_head *targets, SSL_CTX *context, bool verify)
{
	SSL_CTX_set_app_data(context, targets);
	SSL_CTX_set_info_callback(context, on_progress);
	SSL_CTX_set_client_cert_cb(context, on_certificate_lacking);
	if (verify)
		SSL_CTX_set_cert_verify_callback(context, verify_certificate, NULL);
}
