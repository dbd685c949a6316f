/* The settings of a DFSI link, and what its mapping files may hold. */
#include "tests/iwf/config/loading.h"

#define DFSI                                             \
	SITE_GATEWAY "radios = radios.csv\n" SITE_SYSTEM \
		     "[link p25]\ntype = dfsi\nlocal = 127.0.0.1:7000\nremote = 127.0.0.1:50006\n"
#define TWO_ROWS(second) "Talkgroup,MCPTT Group\n1,sip:a@mc\n" second ",sip:b@mc\n"
#define RADIO(id) "Radio\n" id "\n"

TEST(the_nac_is_hexadecimal_and_is_listened_to_unless_another_is_set)
{
	const struct config *config =
		load(DFSI "nac = 0x1aB\n", TWO_ROWS("65535"), RADIO("16777211"));

	assert_int_equal(config->links[0]->link.dfsi.receive_nac, 0x1ab);
	config = load(DFSI "receive-nac = 0\n", SITE_TALKGROUPS, RADIO("1"));
	assert_int_equal(config->links[0]->link.dfsi.nac, 0x293);
	assert_int_equal(config->links[0]->link.dfsi.receive_nac, 0);
}

TEST(numbers_that_p25_cannot_carry_are_refused)
{
	assert_contains(faults(DFSI, TWO_ROWS("65536"), RADIO("1")), "numbers up to 65535");
	assert_contains(faults(DFSI, SITE_TALKGROUPS, RADIO("16777216")),
			"does not fit the 24 bits");
	assert_contains(faults(DFSI "mode = analog\n", TWO_ROWS("2"), RADIO("1")),
			"only one bridged row");
	assert_contains(faults(DFSI "mode = analog\nsignalling = mdc1200\n", SITE_TALKGROUPS,
			       RADIO("123456")),
			"16 bits of MDC-1200");
}

TEST(settings_that_cannot_work_are_refused)
{
	static const char *const cases[][2] = {
		{ DFSI "signalling = dtmf\n", "need 'mode = analog'" },
		{ DFSI "nac = 1000\n", "three hexadecimal digits" },
		{ DFSI "nac = F7E\n", "put it in 'receive-nac'" },
		{ DFSI "heartbeat = 1500ms\n", "whole number of seconds" },
		{ DFSI "voice-port = 7000\n", "that is the control port" },
		{ DFSI "transmit-channel = 2\n", "needs 'channel'" },
		{ DFSI "mode = analog\nperil-priority = 6\n", "has no priority" },
		{ DFSI "supervision = 5s\n", "only for links of type usrp or rtp" },
		{ SITE_MINIMAL "nac = 293\n", "only for links of type dfsi" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(faults(cases[i][0], SITE_TALKGROUPS, RADIO("1")), cases[i][1]);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(the_nac_is_hexadecimal_and_is_listened_to_unless_another_is_set),
		CASE(numbers_that_p25_cannot_carry_are_refused),
		CASE(settings_that_cannot_work_are_refused),
	};

	return test_main(tests, argc, argv);
}
