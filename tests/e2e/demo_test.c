/* The script of `make demo`, which checks each of its own steps. */
#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/voice.h"

static void assert_recorded(const char *name, unsigned int clip)
{
	const char *why = NULL;
	struct wav_clip *recording = wav_read(world, world_path(name), &why);
	struct heard *heard = talloc_zero(world, struct heard);

	if (!recording)
		world_fail("%s: %s", name, why);
	for (size_t i = 0; i < recording->count; i++)
		*heard_next(heard) = recording->frames[i];
	assert_true(heard_start_of(heard, voice_clip(clip, 440)));
}

E2E_TEST(the_demo_plays_to_its_end_and_records_what_each_side_heard)
{
	struct child *demo =
		child_start(WORDS("scripts/demo.sh", child_bin_folder(), world_path("demo")));

	if (child_wait_long(demo, 120))
		world_fail("%s%s", child_err(demo), child_out(demo));
	assert_contains(child_out(demo), "no indicator, Resource-Priority mcpttp.8");
	assert_contains(child_out(demo), "MEGC 3: emergency-call-granted");
	assert_recorded("demo/dispatcher-heard.wav", 4);
	assert_recorded("demo/radio-heard.wav", 4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(the_demo_plays_to_its_end_and_records_what_each_side_heard),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
