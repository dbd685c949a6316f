/*
 * Fails unless a recording holds the speech of a sound file that has crossed the gateway.
 * Usage: speech_check SAID.wav HEARD.wav
 */
#include <stdio.h>

#include "tests/e2e/harness/peers/voice.h"

static const char *said_path, *heard_path;

E2E_TEST(the_recording_holds_what_was_said)
{
	assert_heard(heard_from_file(heard_path), voice_read(said_path));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { E2E(the_recording_holds_what_was_said) };

	if (argc != 3) {
		fputs("Usage: speech_check SAID.wav HEARD.wav\n", stderr);
		return 2;
	}
	said_path = argv[1];
	heard_path = argv[2];
	return cmocka_run_group_tests(tests, NULL, NULL);
}
