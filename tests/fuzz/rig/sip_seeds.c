/* The conversations that the SIP target starts from. far_end.h explains the lines with `$`. */
#include "media/floor/floor_msg.h"
#include "media/floor/rtcp_app.h"
#include "sip/message.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/sip_script.h"

#define NEW(id) "From: <sip:ctrl@mc>;tag=1\nTo: <sip:iwf@lmr>\nCall-ID: " id "\n"
#define IN_CALL "$dialog INVITE\n"
#define CONTACT "Contact: <sip:s@127.0.0.2;gr=1>;+g.3gpp.mcptt;isfocus\n"
#define MCPTT                                               \
	"Accept-Contact: *;+g.3gpp.mcptt;+g.3gpp.icsi-ref=" \
	"\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\";require;explicit\n"
#define TIMER "Supported: timer\nSession-Expires: 90;refresher=uac\n"
#define URGENT "Resource-Priority: mcpttp.15\n"
#define FOR_EVER "Event: presence\nExpires: 4294967295\n"

#define PART(type, text) "--b\nContent-Type: " type "\n\n" text "\n"
#define SDP(host)                                                                       \
	PART(MCPTT_SDP_TYPE, "v=0\nc=IN IP4 " host "\nm=audio 4000 RTP/AVP 97\n"        \
			     "a=rtpmap:97 AMR-WB/16000\nm=application 4002 udp MCPTT\n" \
			     "a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_implicit_request\n")
#define COUNTY_SDP SDP("127.0.0.2")
#define CITY_SDP SDP("127.0.0.3")
#define TAG(name, text) "<" name ">" text "</" name ">"
#define INFO(text) PART(MCPTT_INFO_TYPE, TAG("mcpttinfo", TAG("mcptt-Params", text)))
#define FROM(user)                         \
	TAG("session-type", "prearranged") \
	TAG("mcptt-calling-user-id", "sip:" user "@mc") TAG("mcptt-client-id", "urn:x:" user)
#define GROUP(uri) TAG("mcptt-request-uri", "sip:iwf@lmr") TAG("mcptt-calling-group-id", uri)
#define HOSTED TAG("mcptt-request-uri", "sip:tac@lmr")
#define PRESENCE(entity, tuple, affiliation)                      \
	PART(PRESENCE_TYPE,                                       \
	     "<presence entity=\"" entity "\"><tuple id=\"" tuple \
	     "\"><status><affiliation " affiliation "/></status></tuple></presence>")
#define AFFILIATES(user)                                 \
	request("PUBLISH", NEW("p" user) MCPTT FOR_EVER, \
		INFO(HOSTED FROM(user))                  \
			PRESENCE("sip:tac@lmr", "sip:" user "@mc", "client=\"urn:x:" user "\""))

static void *context;
static unsigned int cseq;

static void step(const char *text)
{
	seed_text(text);
	seed_text(FUZZ_SEPARATOR);
}

static void message(const char *start, const char *headers, const char *parts)
{
	step(talloc_asprintf(context, "%s%s%s$length\n\n%s%s", start, headers,
			     *parts ? "Content-Type: multipart/mixed;boundary=b\n" : "", parts,
			     *parts ? "--b--\n" : ""));
}

static void request(const char *method, const char *headers, const char *parts)
{
	bool cancel = !strcmp(method, "CANCEL");

	cseq += !cancel && strcmp(method, "ACK") != 0;
	message(talloc_asprintf(context, DO_UDP "%s sip:iwf@lmr SIP/2.0\n%s\nCSeq: %u %s\n", method,
				cancel ? "$same-via" : "$via", cseq, method),
		headers, parts);
}

static void respond(const char *method, int status, const char *headers, const char *parts)
{
	message(talloc_asprintf(context, DO_UDP "SIP/2.0 %d X\n$answer %s\n", status, method),
		headers, parts);
}

static void command(const char *name, const char *action, const char *talkgroup)
{
	step(talloc_asprintf(
		context,
		DO_COMMAND
		"{\"command\":\"%s\",\"action\":\"%s\",\"talkgroup\":\"%s\",\"radio\":\"1234\"}\n",
		name, action, talkgroup));
}

static void datagram(const char *action, const void *data, size_t length)
{
	seed_text(action);
	seed_add(data, length);
	seed_text(FUZZ_SEPARATOR);
}

static void floor_control(enum floor_msg_type type)
{
	uint8_t packet[FLOOR_MSG_MAX_SIZE];

	datagram(DO_FLOOR, packet, floor_msg_encode(packet, &(struct floor_msg){ .type = type }));
}

static void speak(void)
{
	static const uint8_t packet[30] = { 0x80, 97, [12] = 0xf0, 0x40 };

	datagram(DO_SPEECH, packet, sizeof(packet));
}

static void affiliate_gateway(void)
{
	for (int i = 0; i < 2; i++) {
		respond("PUBLISH", 200, "SIP-ETag: e\n" FOR_EVER, "");
		respond("SUBSCRIBE", 200, CONTACT "Expires: 60\n", "");
	}
	request("NOTIFY",
		"$dialog SUBSCRIBE\n" CONTACT
		"Event: presence\nSubscription-State: active;expires=60\n",
		PRESENCE("sip:command@mc", "sip:iwf@lmr", "client=\"sip:iwf@lmr\""));
}

static void seed_incoming_calls(void)
{
	request("INVITE", NEW("i") CONTACT MCPTT TIMER,
		COUNTY_SDP INFO(GROUP("sip:fire@mc") FROM("a")));
	request("ACK", IN_CALL, "");
	floor_control(FLOOR_TAKEN);
	speak();
	request("INVITE", IN_CALL CONTACT URGENT,
		COUNTY_SDP INFO(GROUP("sip:fire@mc") FROM("a") TAG("emergency-ind", "true")));
	request("ACK", IN_CALL, "");
	request("UPDATE", IN_CALL TIMER, "");
	command("status", "", "");
	request("BYE", IN_CALL, "");
	seed_end();

	request("INVITE", NEW("i") CONTACT MCPTT "Require: 100rel\n",
		COUNTY_SDP INFO(GROUP("sip:command@mc") FROM("a")));
	request("PRACK", IN_CALL "RAck: 1 1 INVITE\n", "");
	command("answer", "", "102");
	request("ACK", IN_CALL, "");
	step(DO_WAIT "400");
	seed_end();

	request("INVITE", NEW("i") CONTACT MCPTT,
		COUNTY_SDP INFO(GROUP("sip:command@mc") FROM("a")));
	request("CANCEL", NEW("i"), "");
	step(DO_TCP "OPTIONS sip:iwf@lmr SIP/2.0\n$via\nCSeq: 1 OPTIONS\n" NEW("o") "$length\n\n");
	seed_end();
}

static void seed_outgoing_calls(void)
{
	affiliate_gateway();
	step(DO_RADIO "101");
	respond("INVITE", 183, CONTACT "Require: 100rel\nRSeq: 1\n", "");
	respond("PRACK", 200, "", "");
	respond("INVITE", 200, CONTACT TIMER "Record-Route: <sip:127.0.0.2;lr>\n", COUNTY_SDP);
	floor_control(FLOOR_GRANTED);
	command("peril", "start", "101");
	respond("INVITE", 200, CONTACT "Warning: 399 mc \"149 SIP INFO request pending\"\n",
		COUNTY_SDP);
	request("INFO", IN_CALL "Info-Package: g.3gpp.mcptt-info\n",
		INFO(TAG("emergency-ind", "true") TAG("imminentperil-ind", "false")));
	step(DO_WAIT "500");
	respond("INVITE", 491, "", "");
	seed_end();

	command("emergency", "start", "101");
	respond("INVITE", 422, "Min-SE: 3600\n", "");
	respond("INVITE", 403, "Retry-After: 1\n", INFO(TAG("emergency-ind", "false")));
	step(DO_RADIO "101");
	respond("INVITE", 100, "", "");
	step(DO_WAIT "110");
	respond("CANCEL", 200, "", "");
	respond("INVITE", 200, CONTACT, COUNTY_SDP);
	respond("BYE", 200, "", "");
	seed_end();
}

static void seed_hosted_calls(void)
{
	AFFILIATES("a");
	AFFILIATES("b");
	request("INVITE", NEW("h") "Contact: <sip:a@127.0.0.2>\n" MCPTT TIMER,
		COUNTY_SDP INFO(HOSTED FROM("a")));
	respond("INVITE", 200, CONTACT, COUNTY_SDP);
	request("ACK", IN_CALL, "");
	floor_control(FLOOR_REQUEST);
	speak();
	floor_control(FLOOR_RELEASE);
	request("INVITE", IN_CALL CONTACT URGENT,
		COUNTY_SDP INFO(HOSTED FROM("a") TAG("emergency-ind", "true")
					TAG("alert-ind", "true")));
	respond("INVITE", 200, CONTACT, COUNTY_SDP);
	request("BYE", IN_CALL, "");
	seed_end();

	AFFILIATES("b");
	request("SUBSCRIBE", NEW("s") CONTACT MCPTT FOR_EVER, INFO(HOSTED FROM("b")));
	respond("NOTIFY", 200, "", "");
	step(DO_RADIO "301");
	respond("INVITE", 180, CONTACT, "");
	command("proceed", "", "301");
	respond("INVITE", 200, CONTACT, COUNTY_SDP);
	request("MESSAGE", NEW("m") MCPTT, INFO(HOSTED FROM("a") TAG("alert-ind", "true")));
	respond("MESSAGE", 200, "", "");
	step(DO_WAIT "400");
	seed_end();
}

static void seed_alerts(void)
{
	struct state_target target = { "sip:fire@mc", "mcptt", false };
	const struct state_alert *alert = &(struct state_alert){ "a1",
								 "sip:a@mc",
								 "",
								 "",
								 "sip:ctrl@mc",
								 1700000000000,
								 { true, 47.6, -122.3 },
								 &target,
								 1,
								 false,
								 "",
								 0 };

	request("SUBSCRIBE", NEW("s") CONTACT "Event: " PRIORITY_STATE_EVENT "\nExpires: 60\n", "");
	respond("NOTIFY", 200, "", "");
	command("alert", "raise", "101");
	respond("MESSAGE", 200, "", "");
	request("MESSAGE", NEW("m") MCPTT,
		talloc_asprintf(context,
				INFO(GROUP("sip:fire@mc") FROM("a") TAG("alert-ind", "true"))
					PART(LOCATION_TYPE, "%s"),
				location_encode(context, &alert->location)));
	request("PUBLISH", NEW("p") "Event: " PRIORITY_STATE_EVENT "\n",
		talloc_asprintf(context, PART(PRIORITY_STATE_TYPE, "%s"),
				priority_state_encode(
					context, &(struct priority_state){ &alert, 1, false })));
	command("alert", "cancel", "101");
	respond("NOTIFY", 481, "", "");
	seed_end();
}

static void seed_client(void)
{
	static const char fields[] = "\1\6\3sip:s\3\14sip:ems@city\0\0";
	uint8_t connect[RTCP_APP_HEADER_SIZE + sizeof(fields)];
	struct rtcp_app app = { .ack_wanted = true, .length = sizeof(fields) - 1 };

	memcpy(connect + RTCP_APP_HEADER_SIZE, fields, sizeof(fields));
	step(DO_SWAP);
	respond("REGISTER", 401,
		"WWW-Authenticate: Digest realm=\"city\",nonce=\"n\",qop=\"auth\"\n", "");
	respond("REGISTER", 200, "Expires: 600\nService-Route: <sip:127.0.0.3;lr>\n", "");
	affiliate_gateway();
	respond("INVITE", 200, CONTACT TIMER, CITY_SDP);
	step(DO_RADIO "201");
	respond("REFER", 200, "", "");
	datagram(DO_FLOOR, connect, rtcp_app_encode(connect, "MCPC", &app));
	floor_control(FLOOR_GRANTED);
	step(DO_WAIT "20");
	request("BYE", IN_CALL, "");
	seed_end();
}

void fuzz_seeds(void *ctx)
{
	context = ctx;
	seed_incoming_calls();
	seed_outgoing_calls();
	seed_hosted_calls();
	seed_alerts();
	seed_client();
}
