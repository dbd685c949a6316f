#include "sip/transport/uri.h"

#include <ctype.h>
#include <osmocom/core/utils.h>
#include <sofia-sip/hostdomain.h>
#include <sofia-sip/url.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sip/transport/error.h"

#define SIP_PORT 5060
#define SIP_TLS_PORT 5061

const char *sip_transport_name(enum sip_transport transport)
{
	static const char *const names[] = { "udp", "tcp", "tls", "" };

	return names[transport];
}

static enum sip_transport transport_of(const url_t *url)
{
	enum sip_transport transport = SIP_UDP;
	char name[SIP_URI_SIZE] = "udp";

	if (url->url_type == url_sips)
		return SIP_TLS;
	if (url_has_param(url, "transport"))
		url_param(url->url_params, "transport", name, sizeof(name));
	while (transport < SIP_OTHER_TRANSPORT &&
	       strcasecmp(name, sip_transport_name(transport)) != 0)
		transport++;
	return transport;
}

static void read_hop(struct sip_uri *uri, const url_t *url)
{
	struct osmo_sockaddr *hop = &uri->hop;
	char host[SIP_URI_SIZE] = "", bare[SIP_URI_SIZE];

	if (url_param(url->url_params, "maddr", host, sizeof(host)) <= 1)
		OSMO_STRLCPY_ARRAY(host, uri->host);
	osmo_strlcpy(bare, host + 1, strcspn(host, "]"));
	if (inet_pton(AF_INET, host, &hop->u.sin.sin_addr) == 1)
		hop->u.sa.sa_family = AF_INET;
	else if (*host == '[' && inet_pton(AF_INET6, bare, &hop->u.sin6.sin6_addr) == 1)
		hop->u.sa.sa_family = AF_INET6;
	osmo_sockaddr_set_port(&hop->u.sa, uri->port);
}

static int parse(struct sip_uri *uri, const char *text, bool as_hop, const char **why)
{
	char copy[SIP_URI_SIZE];
	int port = 0;
	url_t url;

	*uri = (struct sip_uri){ 0 };
	if (strncasecmp(text, "sip:", 4) != 0 && strncasecmp(text, "sips:", 5) != 0)
		return sip_fail(-EINVAL, "it does not start with sip:", why);
	if (OSMO_STRLCPY_ARRAY(copy, text) >= sizeof(copy))
		return sip_fail(-EINVAL, "it is longer than 255 characters", why);
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c <= ' ' || *c > '~' || strchr("<>\"\\^`{|}#?", *c))
			return sip_fail(
				-EINVAL,
				"it holds a space or another character that a SIP URI cannot", why);
	}
	if (url_d(&url, copy) < 0 || !url.url_host || !host_is_valid(url.url_host) || url.url_path)
		return sip_fail(-EINVAL, "it has no valid host", why);
	if (url.url_port && osmo_str_to_int(&port, url.url_port, 10, 1, UINT16_MAX))
		return sip_fail(-EINVAL, "its port is not between 1 and 65535", why);

	OSMO_STRLCPY_ARRAY(uri->user, url.url_user);
	osmo_str_tolower_buf(uri->host, sizeof(uri->host), url.url_host);
	if (snprintf(uri->key, sizeof(uri->key), "%s@%s", uri->user, uri->host) < 0)
		return sip_fail(-EINVAL, "it cannot be read", why);
	uri->transport = transport_of(&url);
	uri->port = port ? port : uri->transport == SIP_TLS ? SIP_TLS_PORT : SIP_PORT;
	read_hop(uri, &url);

	if (as_hop && uri->transport > SIP_TCP)
		return sip_fail(-EINVAL, "its transport is not udp or tcp", why);
	if (as_hop && uri->hop.u.sa.sa_family == AF_UNSPEC)
		return sip_fail(-EINVAL, "its host is not a numeric address", why);
	return 0;
}

int sip_uri_parse(struct sip_uri *uri, const char *text, const char **why)
{
	return parse(uri, text, false, why);
}

int sip_uri_parse_hop(struct sip_uri *uri, const char *text, const char **why)
{
	return parse(uri, text, true, why);
}

bool sip_uri_is_valid(const char *text)
{
	struct sip_uri uri;

	return !sip_uri_parse(&uri, text, NULL);
}

bool sip_uri_equal(const char *a, const char *b)
{
	struct sip_uri first, second;

	return !sip_uri_parse(&first, a, NULL) && !sip_uri_parse(&second, b, NULL) &&
	       !strcmp(first.key, second.key);
}
