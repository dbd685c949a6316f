/* A hosted call that waits for those in an area, or for the radios (TS 22.179 6.2.1.1). */
#include "tests/e2e/harness/ack_call.h"
#include "tests/e2e/harness/alerting.h"

#define AREA "ack-area = 39.5, -105.0, 2km"
#define INSIDE ",,,,39.51,-105.0"
#define OUTSIDE ",,,,39.53,-105.0"

EITHER_CALLER_TEST(those_whom_the_file_puts_in_the_area_are_waited_for)
{
	struct sipp_member *first = ack_call_add(call, INSIDE, true);
	struct sipp_member *second = ack_call_add(call, INSIDE, true);

	ack_call_add(call, OUTSIDE, true);
	ack_call_add(call, INSIDE, false);
	ack_call_prepare(call, AREA);
	ack_call_dial(call);
	sipp_member_accept(first);
	ack_call_assert_waits(call);
	sipp_member_accept(second);
	ack_call_assert_proceeds(call, second, false);
}

/* At longitude -105. The latitude is in units of 90 degrees over 2^23. */
static void report(struct member *member, double latitude)
{
	dialog_ask(
		scripted_dialog(member->server), "MESSAGE", 200,
		.type = "multipart/mixed;boundary=b",
		.body = textf(
			"--b\r\nContent-Type: " INFO_TYPE
			"\r\n\r\n%s\r\n--b\r\nContent-Type: " LOCATION_BODY
			"\r\n\r\n<location-info xmlns=\"urn:3gpp:ns:mcpttLocationInfo:1.0\">"
			"<Report ReportType=\"NonEmergency\"><CurrentLocation><CurrentCoordinate>"
			"<longitude><threebytes>11883861</threebytes></longitude>"
			"<latitude><threebytes>%.0f</threebytes></latitude>"
			"</CurrentCoordinate></CurrentLocation></Report></location-info>\r\n--b--\r\n",
			text_info_body(member_info(member, "")), latitude / 90 * (1 << 23)));
}

EITHER_CALLER_TEST(a_reported_location_overrides_the_file)
{
	struct sipp_member *listener = ack_call_add(call, "", true);
	struct member *arrived = hosted_add(call->hosted, "arrived", OUTSIDE);
	struct member *gone = hosted_add(call->hosted, "gone", INSIDE);

	ack_call_prepare(call, AREA);
	member_affiliate(arrived);
	member_affiliate(gone);
	report(arrived, 39.5);
	report(gone, 39.6);
	ack_call_dial(call);
	sipp_member_accept(listener);
	ack_call_assert_waits(call);
	member_accept(arrived, scripted_expect(arrived->server, "INVITE"));
	ack_call_assert_proceeds(call, listener, false);
}

EITHER_CALLER_TEST(required_radios_acknowledge_by_themselves)
{
	struct sipp_member *named = ack_call_add(call, "if-affiliated", true);

	ack_call_prepare(call, "radios-required = yes");
	ack_call_dial(call);
	sipp_member_accept(named);
	ack_call_assert_proceeds(call, named, false);
}

static void radios_key_up(const char *settings)
{
	struct ack_call *call = ack_call_new(false);
	struct sipp_member *listener = ack_call_add(call, "", true);

	daemon_set(call->daemon, "link fire", "location = 39.5, -105.0\ndeaf-time = 0ms");
	ack_call_prepare(call, textf("radios-ack = key-up\n%s", settings));
	ack_call_dial(call);
	sipp_member_accept(listener);
	ack_call_expect_tone(call, TONE_RING);
	radio_peer_wait_unkey(call->radio);
	ack_call_assert_waits(call);
	radio_peer_talk(call->radio, 1234, 101, voice_clip(1, 200));
	daemon_wait(call->daemon, "call.answered", "by=1234");
	ack_call_assert_proceeds(call, listener, false);
}

E2E_TEST(required_radios_ring_until_one_keys_up)
{
	radios_key_up("radios-required = yes");
}

E2E_TEST(radios_in_the_area_ring_until_one_keys_up)
{
	radios_key_up(AREA);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		EITHER_CALLER(those_whom_the_file_puts_in_the_area_are_waited_for),
		EITHER_CALLER(a_reported_location_overrides_the_file),
		EITHER_CALLER(required_radios_acknowledge_by_themselves),
		E2E(required_radios_ring_until_one_keys_up),
		E2E(radios_in_the_area_ring_until_one_keys_up),
	};

	return test_main(tests, argc, argv);
}
