/*
 * Fails unless a recording holds the speech of a sound file that has crossed the gateway.
 * Usage: speech_check SAID.wav HEARD.wav
 */
#include <stdio.h>

#include "tests/e2e/harness/voice.h"

static const char *said_path, *heard_path;

static const struct wav_clip *read_clip(const char *path)
{
	const char *why = NULL;
	const struct wav_clip *clip = wav_read(world, path, &why);

	if (!clip)
		world_fail("%s: %s", path, why);
	return clip;
}

E2E_TEST(the_recording_holds_what_was_said)
{
	const struct wav_clip *recording = read_clip(heard_path);
	struct heard *heard = talloc_zero(world, struct heard);

	for (size_t i = 0; i < recording->count; i++)
		*heard_next(heard) = recording->frames[i];
	assert_heard(heard, read_clip(said_path));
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
