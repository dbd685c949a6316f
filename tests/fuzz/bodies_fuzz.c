/*
 * Every XML body, SDP and SIP URIs. The first octet picks the decoder. What it accepts is encoded,
 * and the result must be accepted and encode to the same text.
 */
#include <math.h>

#include "media/net/address.h"
#include "sip/mcptt/body/resource_list.h"
#include "sip/message.h"
#include "tests/fuzz/rig/fuzz.h"

/* Decodes and encodes again. Returns NULL if the body is refused. */
typedef char *recode_fn(void *ctx, const char *data, size_t length);

static char *recode_info(void *ctx, const char *data, size_t length)
{
	struct mcptt_info info;
	const char *why = NULL;

	if (mcptt_info_decode(&info, ctx, data, length, &why))
		return NULL;
	return mcptt_info_encode(ctx, &info);
}

static char *recode_sdp(void *ctx, const char *data, size_t length)
{
	struct mcptt_sdp offer, answer;
	struct osmo_sockaddr ours;

	if (mcptt_sdp_decode(&offer, data, length, NULL) || !offer.format_count)
		return NULL;
	OSMO_ASSERT(address_port(&offer.speech));
	address_parse(&ours, "127.0.0.1:40000");
	mcptt_sdp_init_answer(&answer, &offer, &ours, &ours);
	answer.floor = offer.floor;
	answer.sends = offer.sends;
	answer.receives = offer.receives;
	return mcptt_sdp_encode(ctx, &answer, 1, 1);
}

static void check_location(const struct location *location)
{
	OSMO_ASSERT(!location->known ||
		    (fabs(location->latitude) <= 90 && fabs(location->longitude) <= 180));
}

static char *recode_location(void *ctx, const char *data, size_t length)
{
	struct location location = location_decode(data, length);

	check_location(&location);
	return location.known ? location_encode(ctx, &location) : NULL;
}

static char *recode_presence(void *ctx, const char *data, size_t length)
{
	struct presence *presence = presence_decode(ctx, data, length);

	return presence ? presence_encode(ctx, presence) : NULL;
}

static char *recode_state(void *ctx, const char *data, size_t length)
{
	const char *why = NULL;
	struct priority_state *state = priority_state_decode(ctx, data, length, &why);

	OSMO_ASSERT(state || why);
	for (unsigned int i = 0; state && i < state->count; i++) {
		OSMO_ASSERT(state->alerts[i]->target_count <= PRIORITY_STATE_MAX_TARGETS);
		check_location(&state->alerts[i]->location);
	}
	return state ? priority_state_encode(ctx, state) : NULL;
}

static char *recode_list(void *ctx, const char *data, size_t length)
{
	char uri[SIP_URI_SIZE];

	resource_list_decode(uri, data, length);
	return sip_uri_is_valid(uri) ? resource_list_encode(ctx, uri) : NULL;
}

static char *recode_uri(void *ctx, const char *data, size_t length)
{
	char *text = bytes_text(ctx, (struct bytes){ (const uint8_t *)data, length });
	struct sip_uri uri;

	if (!sip_uri_parse_hop(&uri, text, NULL))
		OSMO_ASSERT(address_is_set(&uri.hop) && address_port(&uri.hop));
	if (sip_uri_parse(&uri, text, NULL))
		return NULL;
	OSMO_ASSERT(*uri.host && uri.port && sip_uri_equal(text, text));
	OSMO_ASSERT(!strpbrk(text, "\r\n<>\" ") && !strpbrk(uri.key, "\r\n<>\" "));
	return text;
}

enum {
	INFO,
	SDP,
	LOCATION,
	PRESENCE,
	STATE,
	LIST,
	URI,
	KINDS
};

static recode_fn *const recoders[KINDS] = {
	[INFO] = recode_info,	      [SDP] = recode_sdp,     [LOCATION] = recode_location,
	[PRESENCE] = recode_presence, [STATE] = recode_state, [LIST] = recode_list,
	[URI] = recode_uri,
};

void fuzz_one(void *ctx, struct bytes input)
{
	recode_fn *recode = recoders[take_octet(&input) % KINDS];
	const char *text = recode(ctx, (const char *)input.data, input.length), *again;

	if (!text)
		return;
	/* multipart_join() relies on this. */
	OSMO_ASSERT(!strstr(text, "\n--"));
	/* The first pass may still drop what is read but never written. */
	text = recode(ctx, text, strlen(text));
	OSMO_ASSERT(text);
	again = recode(ctx, text, strlen(text));
	OSMO_ASSERT(again && !strcmp(text, again));
}

static void seed_body(uint8_t kind, const char *text)
{
	seed_octet(kind);
	seed_text(text);
	seed_end();
}

static void seed_infos(void *ctx)
{
	static const char *const absent[] = { "sip:b@x", NULL };
	struct mcptt_info info = { .session_type = MCPTT_PREARRANGED,
				   .request_uri = "sip:g@x",
				   .calling_user = "sip:u@x",
				   .calling_group = "sip:g@x",
				   .organisation = "Fire",
				   .originated_by = "sip:o@x",
				   .client_id = "urn:uuid:1",
				   .commencement_mode = "manual",
				   .absent_users = absent };

	for (unsigned int i = 0; i < 4; i++) {
		enum indicator value = i & 1 ? INDICATOR_TRUE : INDICATOR_FALSE;

		info.indicators = (struct indicators){ value, value, value, value };
		info.broadcast = info.alert_received = value;
		info.proceed = i & 1;
		info.group_state = i % URGENCY_COUNT;
		info.draft = i & 2;
		seed_body(INFO, mcptt_info_encode(ctx, &info));
	}
}

void fuzz_seeds(void *ctx)
{
	struct location place = { true, 47.6, -122.3 };
	struct presence_entry entries[] = { { "sip:u@x", "sip:g@x", true },
					    { "sip:u@x", "sip:h@x", false },
					    { "sip:v@x", NULL, false } };
	struct presence presence = { "sip:g@x", "p1", entries, ARRAY_SIZE(entries), false };
	struct state_target targets[] = { { "sip:g@x", "mcptt", true },
					  { "sip:v@x", NULL, false } };
	struct state_alert alert = { "a1",  "sip:u@x", "1234", "Fire", "sip:iwf@x", 1700000000123,
				     place, targets,   2,      true,   "sip:v@x",   1700000001000 };
	const struct state_alert *alerts[] = { &alert };

	seed_infos(ctx);
	seed_body(LOCATION, location_encode(ctx, &place));
	seed_body(PRESENCE, presence_encode(ctx, &presence));
	presence.of_client = true;
	seed_body(PRESENCE, presence_encode(ctx, &presence));
	seed_body(STATE, priority_state_encode(ctx, &(struct priority_state){ alerts, 1, true }));
	seed_body(LIST, resource_list_encode(ctx, "sip:g@x"));
	seed_body(URI, "sip:u%41:p@example.org:5070;transport=tcp;maddr=127.0.0.1");
	seed_body(URI, "sips:[::1]:5061");
	seed_body(SDP, "v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 4000 RTP/AVP 0 97\r\n"
		       "a=rtpmap:97 AMR-WB/16000/1\r\na=fmtp:97 octet-align=1;mode-set=0,2\r\n"
		       "a=ptime:20\r\na=maxptime:240\r\na=sendonly\r\nm=video 9 RTP/AVP 31\r\n"
		       "m=application 4002 udp MCPTT\r\nc=IN IP6 ::1\r\n"
		       "a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_ssrc=7\r\n");
}
