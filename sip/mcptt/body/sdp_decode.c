/* Reads a peer's SDP, through sofia-sip's parser. */
#include <ctype.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <sofia-sip/sdp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/mcptt/body/sdp.h"
#include "sip/transport/error.h"

#define AMRWB_HIGHEST_MODE 8

#define DIGITS "0123456789"
#define TOKEN "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-._*+!%~" DIGITS

/* Steps over one field and the space after it. Its parts, if it may have any, are joined by "/". */
static bool take_field(const char **at, const char *letters, unsigned int most_parts)
{
	size_t length, space;

	while ((length = strspn(*at, letters)) && (*at)[length] == '/' && --most_parts)
		*at += length + 1;
	space = strspn(*at + length, " \t");
	*at += length + space;
	return length && (space || !**at);
}

/*
 * sofia-sip loops without end when it comes to a format that is no token. So the line must follow
 * RFC 8866 5.14 to the letter, or the two could disagree on where the formats begin.
 */
static bool is_safe_media_line(const char *line)
{
	const char *at = line + strlen("m=");
	bool safe;

	at += strspn(at, " \t");
	safe = take_field(&at, TOKEN, 1) && take_field(&at, DIGITS, 2) && take_field(&at, TOKEN, 4);
	do
		safe = safe && take_field(&at, TOKEN, 1);
	while (safe && *at);
	return safe;
}

/* Keeps the lines that matter here, so that an oddity in any other cannot cost a call. */
static int select_lines(char **kept, void *ctx, const char *data, size_t length, const char **why)
{
	static const char *const wanted[] = {
		"c=",	       "m=",	     "a=rtpmap:",  "a=fmtp:",	 "a=ptime:",
		"a=maxptime:", "a=sendonly", "a=recvonly", "a=inactive", "a=sendrecv"
	};
	char *rest = talloc_strndup(ctx, data, length), *line;

	if (strncmp(rest + strspn(rest, " \r\n"), "v=0", 3) != 0)
		return sip_fail(-EBADMSG, "the SDP does not start with v=0", why);
	*kept = talloc_strdup(ctx, "v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\nt=0 0\r\n");
	while ((line = strsep(&rest, "\r\n"))) {
		line += strspn(line, " \t");
		if (!strncmp(line, "m=", 2) && !is_safe_media_line(line))
			return sip_fail(-EBADMSG, "the SDP has a malformed m= line", why);
		for (size_t i = 0; i < ARRAY_SIZE(wanted); i++) {
			if (!strncmp(line, wanted[i], strlen(wanted[i])))
				*kept = talloc_asprintf_append_buffer(*kept, "%s\r\n", line);
		}
	}
	return 0;
}

/* Finds `name` or `name=value` in a list of parameters, and returns its value. */
static const char *parameter(const char *list, const char *name)
{
	/* TS 24.380 12.1.2.3 separates with colons, though its examples use semicolons. */
	static const char separators[] = ";: \t";

	for (const char *at = list; at && *at; at += strcspn(at, separators)) {
		at += strspn(at, separators);
		if (strcspn(at, "=;: \t") == strlen(name) && !strncasecmp(at, name, strlen(name)))
			return at + strlen(name) + (at[strlen(name)] == '=');
	}
	return NULL;
}

static uint32_t number(const char *text)
{
	unsigned long long value =
		text && isdigit((unsigned char)*text) ? strtoull(text, NULL, 10) : 0;

	return OSMO_MIN(value, UINT32_MAX);
}

static int decode_format(struct mcptt_sdp_format *format, const sdp_rtpmap_t *map)
{
	const char *modes = parameter(map->rm_fmtp, "mode-set");

	/* RFC 4867 8.3.1: a payload type with options that we lack is left out of the answer. */
	if (!map->rm_encoding || strcasecmp(map->rm_encoding, "AMR-WB") != 0 ||
	    map->rm_rate != 16000 || number(map->rm_params) > 1 ||
	    number(parameter(map->rm_fmtp, "crc")) ||
	    number(parameter(map->rm_fmtp, "robust-sorting")) ||
	    parameter(map->rm_fmtp, "interleaving"))
		return -ENOTSUP;
	*format =
		(struct mcptt_sdp_format){ map->rm_pt,
					   number(parameter(map->rm_fmtp, "octet-align")) == 1, 0 };
	while (modes) {
		uint32_t mode;

		modes += strspn(modes, " ");
		mode = number(modes);
		if (!isdigit((unsigned char)*modes) || mode > AMRWB_HIGHEST_MODE)
			return -ENOTSUP;
		format->mode_set |= 1 << mode;
		modes += strspn(modes, DIGITS);
		modes = *modes == ',' ? modes + 1 : NULL;
	}
	return 0;
}

static int decode_address(struct osmo_sockaddr *out, const sdp_media_t *media)
{
	const sdp_connection_t *connection = sdp_media_connections(media);
	struct osmo_sockaddr address = { 0 };

	if (!connection || !connection->c_address || !media->m_port || media->m_port > UINT16_MAX)
		return -ENOTSUP;
	if (inet_pton(AF_INET, connection->c_address, &address.u.sin.sin_addr) == 1)
		address.u.sa.sa_family = AF_INET;
	else if (inet_pton(AF_INET6, connection->c_address, &address.u.sin6.sin6_addr) == 1)
		address.u.sa.sa_family = AF_INET6;
	else
		return -ENOTSUP;
	osmo_sockaddr_set_port(&address.u.sa, media->m_port);
	*out = address;
	return 0;
}

static const char *attribute(const sdp_media_t *media, const char *name)
{
	const sdp_attribute_t *found =
		sdp_attribute_find2(media->m_attributes, media->m_session->sdp_attributes, name);

	return found ? found->a_value : NULL;
}

static int decode_speech(struct mcptt_sdp *sdp, const sdp_media_t *media)
{
	if (sdp->format_count || media->m_type != sdp_media_audio ||
	    media->m_proto != sdp_proto_rtp || decode_address(&sdp->speech, media))
		return -ENOTSUP;
	for (const sdp_rtpmap_t *map = media->m_rtpmaps;
	     map && sdp->format_count < MCPTT_SDP_MAX_FORMATS; map = map->rm_next)
		sdp->format_count += !decode_format(&sdp->formats[sdp->format_count], map);
	sdp->ptime_ms = number(attribute(media, "ptime"));
	sdp->maxptime_ms = number(attribute(media, "maxptime"));
	sdp->sends = media->m_mode & sdp_sendonly;
	sdp->receives = media->m_mode & sdp_recvonly;
	return sdp->format_count ? 0 : -ENOTSUP;
}

static int decode_floor(struct mcptt_sdp *sdp, const sdp_media_t *media)
{
	const char *list = attribute(media, "fmtp");

	if (sdp->floor_address.u.sa.sa_family || media->m_type != sdp_media_application ||
	    media->m_proto != sdp_proto_udp || !media->m_format ||
	    strcasecmp(media->m_format->l_text, "MCPTT") != 0 ||
	    decode_address(&sdp->floor_address, media))
		return -ENOTSUP;
	sdp->floor = (struct mcptt_sdp_floor){
		.queueing = parameter(list, "mc_queueing") || parameter(list, "mc_queing"),
		.priority = OSMO_MIN(number(parameter(list, "mc_priority")), UINT8_MAX),
		.implicit_request = parameter(list, "mc_implicit_request"),
		.granted = parameter(list, "mc_granted"),
		.has_ssrc = parameter(list, "mc_ssrc"),
		.ssrc = number(parameter(list, "mc_ssrc")),
		.has_floor_ssrc = parameter(list, "mc_floor_ssrc"),
		.floor_ssrc = number(parameter(list, "mc_floor_ssrc")),
	};
	return 0;
}

static void write_refusal(char *line, size_t size, const sdp_media_t *media)
{
	if (media->m_format)
		snprintf(line, size, "m=%.20s 0 %.30s %.30s", media->m_type_name,
			 media->m_proto_name, media->m_format->l_text);
	else
		snprintf(line, size, "m=%.20s 0 %.30s %u", media->m_type_name, media->m_proto_name,
			 media->m_rtpmaps ? (unsigned int)media->m_rtpmaps->rm_pt : 0);
}

static int decode_sections(struct mcptt_sdp *sdp, const sdp_session_t *session, const char **why)
{
	if (!session)
		return sip_fail(-EBADMSG, "the SDP is malformed", why);
	for (const sdp_media_t *media = session->sdp_media; media; media = media->m_next) {
		unsigned int i = sdp->section_count;

		if (i == MCPTT_SDP_MAX_SECTIONS)
			return sip_fail(-EBADMSG,
					"the SDP has more than " OSMO_STRINGIFY_VAL(
						MCPTT_SDP_MAX_SECTIONS) " m= lines",
					why);
		if (!decode_speech(sdp, media))
			sdp->sections[i].kind = MCPTT_SDP_SPEECH;
		else if (!decode_floor(sdp, media))
			sdp->sections[i].kind = MCPTT_SDP_FLOOR;
		else
			sdp->sections[i].kind = MCPTT_SDP_REFUSED;
		write_refusal(sdp->sections[i].refusal, sizeof(sdp->sections[i].refusal), media);
		sdp->section_count++;
	}
	return 0;
}

int mcptt_sdp_decode(struct mcptt_sdp *sdp, const char *data, size_t length, const char **why)
{
	void *ctx = talloc_new(NULL);
	char *text = NULL;
	int rc = select_lines(&text, ctx, data, length, why);

	*sdp = (struct mcptt_sdp){ 0 };
	if (!rc) {
		sdp_parser_t *parser = sdp_parse(NULL, text, (issize_t)strlen(text),
						 sdp_f_mode_0000 | sdp_f_c_missing);

		rc = decode_sections(sdp, sdp_session(parser), why);
		sdp_parser_free(parser);
	}
	talloc_free(ctx);
	return rc;
}

int mcptt_sdp_check(const struct mcptt_sdp *sdp, const char **why)
{
	if (!sdp)
		return sip_fail(-ENOTSUP, MCPTT_SDP_MISSING, why);
	if (sdp->speech.u.sa.sa_family == AF_UNSPEC)
		return sip_fail(-ENOTSUP, "the SDP has no RTP/AVP audio at a numeric address", why);
	return sdp->format_count
		       ? 0
		       : sip_fail(-ENOTSUP, "the SDP has no AMR-WB speech that we can use", why);
}
