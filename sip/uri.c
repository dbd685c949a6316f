#include "sip/uri.h"

#include <ctype.h>
#include <osmocom/core/utils.h>
#include <sofia-sip/hostdomain.h>
#include <sofia-sip/url.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define SIP_PORT 5060

static void read_hop(struct sip_uri *uri, int port)
{
	struct osmo_sockaddr *hop = &uri->hop;
	char bare[SIP_URI_SIZE];

	osmo_strlcpy(bare, uri->host + 1, strcspn(uri->host, "]"));
	if (inet_pton(AF_INET, uri->host, &hop->u.sin.sin_addr) == 1)
		hop->u.sa.sa_family = AF_INET;
	else if (*uri->host == '[' && inet_pton(AF_INET6, bare, &hop->u.sin6.sin6_addr) == 1)
		hop->u.sa.sa_family = AF_INET6;
	osmo_sockaddr_set_port(&hop->u.sa, port);
}

static const char *parse(struct sip_uri *uri, const char *text, bool as_hop)
{
	char copy[SIP_URI_SIZE], transport[SIP_URI_SIZE] = "udp";
	int port = SIP_PORT;
	url_t url;

	*uri = (struct sip_uri){ 0 };
	if (strncasecmp(text, "sip:", 4) != 0 && strncasecmp(text, "sips:", 5) != 0)
		return "it does not start with sip:";
	if (OSMO_STRLCPY_ARRAY(copy, text) >= sizeof(copy))
		return "it is longer than 255 characters";
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c <= ' ' || *c > '~' || strchr("<>\"\\^`{|}#?", *c))
			return "it holds a space or another character that a SIP URI cannot";
	}
	if (url_d(&url, copy) < 0 || !url.url_host || !host_is_valid(url.url_host) || url.url_path)
		return "it has no valid host";
	if (url.url_port && osmo_str_to_int(&port, url.url_port, 10, 1, UINT16_MAX))
		return "its port is not between 1 and 65535";

	OSMO_STRLCPY_ARRAY(uri->user, url.url_user);
	osmo_str_tolower_buf(uri->host, sizeof(uri->host), url.url_host);
	if (snprintf(uri->key, sizeof(uri->key), "%s@%s", uri->user, uri->host) < 0)
		return "it cannot be read";
	read_hop(uri, port);
	if (url_has_param(&url, "transport"))
		url_param(url.url_params, "transport", transport, sizeof(transport));
	uri->tcp = !strcasecmp(transport, "tcp");

	if (as_hop &&
	    (url.url_type == url_sips || (!uri->tcp && strcasecmp(transport, "udp") != 0)))
		return "its transport is not udp or tcp";
	if (as_hop && uri->hop.u.sa.sa_family == AF_UNSPEC)
		return "its host is not a numeric address";
	return NULL;
}

const char *sip_uri_parse(struct sip_uri *uri, const char *text)
{
	return parse(uri, text, false);
}

const char *sip_uri_parse_hop(struct sip_uri *uri, const char *text)
{
	return parse(uri, text, true);
}

bool sip_uri_equal(const char *a, const char *b)
{
	struct sip_uri first, second;

	return !sip_uri_parse(&first, a) && !sip_uri_parse(&second, b) &&
	       !strcmp(first.key, second.key);
}
