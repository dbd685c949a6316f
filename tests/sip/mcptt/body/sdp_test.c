/* The SDP of an MCPTT call, with the ways in which peers depart from the standard. */
#include "sip/mcptt/body/sdp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "media/net/address.h"
#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define HEAD "v=0\r\no=iwf 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n"
#define AUDIO "m=audio 40000 RTP/AVP 97\r\ni=speech\r\na=rtpmap:97 AMR-WB/16000\r\n"

static const char offer[] =
	HEAD "m=video 5000 RTP/AVP 31\r\n"
	     "m=audio 40000 RTP/AVP 0 97 98\r\na=rtpmap:97 amr-wb/16000/1\r\n"
	     "a=fmtp:97 mode-set=0,2,8; octet-align=1\r\na=rtpmap:98 AMR-WB/16000\r\na=ptime:40\r\n"
	     "m=application 40002 udp MCPTT\r\nc=IN IP4 192.0.2.11\r\n"
	     "a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request\r\n";
static struct mcptt_sdp sdp;

static const char *decode(const char *text)
{
	const char *why = NULL;
	int rc = mcptt_sdp_decode(&sdp, text, strlen(text), &why);

	assert_int_equal(rc < 0, why != NULL);
	return why;
}

static char *answer(void)
{
	struct osmo_sockaddr speech, floor;
	struct mcptt_sdp ours;

	address_parse(&speech, "[2001:db8::1]:20000");
	address_parse(&floor, "[2001:db8::1]:20002");
	mcptt_sdp_init_answer(&ours, &sdp, &speech, &floor);
	return mcptt_sdp_encode(NULL, &ours, 1, 1);
}

TEST(an_offer_is_read)
{
	assert_null(decode(offer));
	assert_string_equal(address_format(&sdp.speech).text, "192.0.2.10:40000");
	assert_string_equal(address_format(&sdp.floor_address).text, "192.0.2.11:40002");
	assert_true(sdp.format_count == 2 && sdp.ptime_ms == 40 && sdp.sends && sdp.receives);
	assert_true(sdp.formats[0].octet_aligned && sdp.formats[0].mode_set == 0x105);
	assert_true(!sdp.formats[1].octet_aligned && !sdp.formats[1].mode_set);
	assert_true(sdp.floor.queueing && sdp.floor.granted && sdp.floor.implicit_request);
	assert_int_equal(sdp.floor.priority, 5);
}

TEST(the_answer_picks_one_packing_and_keeps_the_sections)
{
	char *text;

	assert_null(decode(offer));
	text = answer();
	assert_contains(text, "m=video 0 RTP/AVP 31\r\nm=audio 20000 RTP/AVP 97\r\ni=speech\r\n");
	assert_contains(text, "octet-align=1;mode-set=0,2,8;");
	assert_contains(text, "c=IN IP6 2001:db8::1\r\n");
	assert_contains(text, "m=application 20002 udp MCPTT\r\n");
	assert_lacks(text, "mc_");
	talloc_free(text);
}

TEST(capitals_colons_misspellings_and_priority_zero_are_tolerated)
{
	assert_null(
		decode(HEAD AUDIO
		       "a=sendonly\nm=application 40002 UDP MCPTT\n"
		       "a=fmtp:MCPTT mc_queing:mc_priority=0:mc_ssrc=4294967295:mc_floor_ssrc=7"));
	assert_int_equal(address_port(&sdp.floor_address), 40002);
	assert_true(sdp.floor.queueing && !sdp.floor.priority && !sdp.floor.granted);
	assert_true(sdp.floor.has_ssrc && sdp.floor.ssrc == UINT32_MAX);
	assert_true(sdp.floor.has_floor_ssrc && sdp.floor.floor_ssrc == 7);
	assert_true(sdp.sends && !sdp.receives);
}

TEST(speech_that_we_cannot_carry_gives_no_format)
{
	static const char *const offers[] = {
		HEAD AUDIO "a=fmtp:97 crc=1\r\n",
		HEAD AUDIO "a=fmtp:97 robust-sorting=1\r\n",
		HEAD AUDIO "a=fmtp:97 interleaving=4\r\n",
		HEAD AUDIO "a=fmtp:97 mode-set=9\r\n",
		HEAD AUDIO "a=fmtp:97 mode-set=4294967296\r\n",
		HEAD "m=audio 40000 RTP/AVP 97\r\na=rtpmap:97 AMR-WB/16000/2\r\n",
		HEAD "m=audio 40000 RTP/SAVP 97\r\na=rtpmap:97 AMR-WB/16000\r\n",
		HEAD "m=audio 0 RTP/AVP 97\r\na=rtpmap:97 AMR-WB/16000\r\n",
		HEAD "m=audio 40000 RTP/AVP 0\r\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(offers); i++) {
		assert_null(decode(offers[i]));
		assert_int_equal(sdp.format_count, 0);
	}
}

TEST(malformed_sdp_is_refused)
{
	assert_non_null(decode(HEAD "m=audio 40000 RTP/AVP \xc3\xa9\r\n"));
	assert_non_null(decode(HEAD AUDIO "m=application 40002 udp MC\xffPTT\r\n"));
	assert_non_null(decode(HEAD "m=audio\r\n"));
	assert_non_null(decode(""));
}

TEST(a_damaged_offer_that_is_taken_gets_an_answer_that_can_be_read)
{
	random_seed(1);
	for (int i = 0; i < 10000; i++) {
		size_t length = strlen(offer);
		char *bad = mutate(offer, &length);

		if (!mcptt_sdp_decode(&sdp, bad, length, NULL) && sdp.format_count) {
			struct mcptt_sdp first = sdp;
			char *text = answer();

			if (decode(text))
				fail_msg("%.*s\ngot the answer\n%s", (int)length, bad, text);
			assert_int_equal(sdp.section_count, first.section_count);
			assert_int_equal(sdp.formats[0].payload_type,
					 first.formats[0].payload_type);
			assert_int_equal(sdp.formats[0].mode_set, first.formats[0].mode_set);
			talloc_free(text);
		}
		free(bad);
	}
}

TEST(a_media_line_that_could_hang_the_parser_is_refused)
{
	static const char *const lines[] = {
		"audio 4001PRT /AVP 0 97", "audio 4001 /AVP 0", "audio 1/ RTP/AVP 0",
		"audio 1/2/3 x 0",	   "audio/x 1 udp 0",	"audio 1 udp a/b",
		"audio 1 RTP/ 0",	   "audio 1 udp",	""
	};
	char text[128];

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		snprintf(text, sizeof(text), "v=0\r\nm=%s\r\n", lines[i]);
		assert_string_equal(decode(text), "the SDP has a malformed m= line");
	}
	snprintf(text, sizeof(text), "v=0\r\nm=video  9/2\tUDP/TLS/RTP/SAVPF 96 97 \r\n");
	assert_null(decode(text));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_offer_is_read),
		cmocka_unit_test(the_answer_picks_one_packing_and_keeps_the_sections),
		cmocka_unit_test(capitals_colons_misspellings_and_priority_zero_are_tolerated),
		cmocka_unit_test(speech_that_we_cannot_carry_gives_no_format),
		cmocka_unit_test(a_media_line_that_could_hang_the_parser_is_refused),
		cmocka_unit_test(malformed_sdp_is_refused),
		cmocka_unit_test(a_damaged_offer_that_is_taken_gets_an_answer_that_can_be_read),
	};

	return test_main(tests, argc, argv);
}
