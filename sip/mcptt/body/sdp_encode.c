/* Writes our offers and answers. */
#include <talloc.h>

#include "sip/mcptt/body/sdp.h"

void mcptt_sdp_init_offer(struct mcptt_sdp *offer, const struct osmo_sockaddr *speech,
			  const struct osmo_sockaddr *floor)
{
	/* The packet times are those of TS 26.179 4.1.3. */
	*offer = (struct mcptt_sdp){ .section_count = 2,
				     .sections = { { .kind = MCPTT_SDP_SPEECH },
						   { .kind = MCPTT_SDP_FLOOR } },
				     .speech = *speech,
				     .ptime_ms = 20,
				     .maxptime_ms = 240,
				     .sends = true,
				     .receives = true,
				     .floor_address = *floor };
}

void mcptt_sdp_init_answer(struct mcptt_sdp *answer, const struct mcptt_sdp *offer,
			   const struct osmo_sockaddr *speech, const struct osmo_sockaddr *floor)
{
	mcptt_sdp_init_offer(answer, speech, floor);
	answer->section_count = offer->section_count;
	for (unsigned int i = 0; i < offer->section_count; i++)
		answer->sections[i] = offer->sections[i];
	answer->formats[answer->format_count++] = offer->formats[0];
	answer->sends = offer->receives;
	answer->receives = offer->sends;
}

static char *add_format(char *text, const struct mcptt_sdp_format *format)
{
	const char *separator = "mode-set=";

	text = talloc_asprintf_append(text, "a=rtpmap:%u AMR-WB/16000\r\na=fmtp:%u %s",
				      format->payload_type, format->payload_type,
				      format->octet_aligned ? "octet-align=1;" : "");
	for (unsigned int mode = 0; format->mode_set >> mode; mode++) {
		if (format->mode_set >> mode & 1) {
			text = talloc_asprintf_append(text, "%s%u", separator, mode);
			separator = ",";
		}
	}
	return talloc_asprintf_append(text, "%smode-change-capability=2;max-red=0\r\n",
				      format->mode_set ? ";" : "");
}

static char *add_speech(char *text, const struct mcptt_sdp *sdp)
{
	static const char *const directions[2][2] = { { "a=inactive\r\n", "a=recvonly\r\n" },
						      { "a=sendonly\r\n", "" } };

	text = talloc_asprintf_append(text, "m=audio %u RTP/AVP",
				      osmo_sockaddr_port(&sdp->speech.u.sa));
	for (unsigned int i = 0; i < sdp->format_count; i++)
		text = talloc_asprintf_append(text, " %u", sdp->formats[i].payload_type);
	text = talloc_strdup_append(text, "\r\ni=speech\r\n");
	for (unsigned int i = 0; i < sdp->format_count; i++)
		text = add_format(text, &sdp->formats[i]);
	return talloc_asprintf_append(text, "a=ptime:%u\r\na=maxptime:%u\r\n%s", sdp->ptime_ms,
				      sdp->maxptime_ms, directions[sdp->sends][sdp->receives]);
}

static char *add_floor(char *text, const struct mcptt_sdp *sdp)
{
	const struct mcptt_sdp_floor *floor = &sdp->floor;
	char *list = talloc_strdup(NULL, floor->queueing ? ";mc_queueing" : "");

	if (floor->priority)
		list = talloc_asprintf_append(list, ";mc_priority=%u", floor->priority);
	if (floor->granted)
		list = talloc_strdup_append(list, ";mc_granted");
	if (floor->implicit_request)
		list = talloc_strdup_append(list, ";mc_implicit_request");
	text = talloc_asprintf_append(text, "m=application %u udp MCPTT\r\n",
				      osmo_sockaddr_port(&sdp->floor_address.u.sa));
	if (*list)
		text = talloc_asprintf_append(text, "a=fmtp:MCPTT %s\r\n", list + 1);
	talloc_free(list);
	return text;
}

char *mcptt_sdp_encode(void *ctx, const struct mcptt_sdp *sdp, uint32_t session_id,
		       uint32_t version)
{
	int ip = sdp->speech.u.sa.sa_family == AF_INET6 ? 6 : 4;
	char host[INET6_ADDRSTRLEN] = "";
	char *text;

	osmo_sockaddr_ntop(&sdp->speech.u.sa, host);
	text = talloc_asprintf(ctx,
			       "v=0\r\no=- %u %u IN IP%d %s\r\ns=-\r\nc=IN IP%d %s\r\nt=0 0\r\n",
			       session_id, version, ip, host, ip, host);
	for (unsigned int i = 0; i < sdp->section_count; i++) {
		if (sdp->sections[i].kind == MCPTT_SDP_SPEECH)
			text = add_speech(text, sdp);
		else if (sdp->sections[i].kind == MCPTT_SDP_FLOOR)
			text = add_floor(text, sdp);
		else
			text = talloc_asprintf_append(text, "%s\r\n", sdp->sections[i].refusal);
	}
	return text;
}
