/* The DTMF detector: one press of a key is one digit, and two presses are two (ITU-T Q.24). */
#include "lmr/dtmf.h"

#include <string.h>

#include "tests/lmr/inband_rig.h"

#define FRAMES 25
#define MS ((size_t)AUDIO_RATE_HZ / 1000)
#define DIGITS "0123456789*#ABCD"
/* The tone starts at each of these samples in turn, to meet every place in the detector's blocks.
 */
#define for_each_start(start) for (size_t start = 0; (start) < AUDIO_FRAME_SAMPLES; (start) += 13)

static union {
	struct audio_frame frames[FRAMES];
	int16_t samples[FRAMES * AUDIO_FRAME_SAMPLES];
} audio;

static void on_digit(void *digits, char digit)
{
	((char *)digits)[strlen(digits)] = digit;
}

static void fill_with_noise(size_t at, size_t count, double level)
{
	for (size_t i = at; i < at + count; i++)
		audio.samples[i] = (int16_t)(level * random_gaussian());
}

/* Fails unless the digit is found that many times, with `lost` frames missing from `first_lost`. */
static void assert_found(char digit, size_t times, size_t first_lost, unsigned int lost)
{
	char found[FRAMES + 1] = "";
	struct dtmf *dtmf = dtmf_new(NULL, on_digit, found);

	for (size_t i = 0; i < FRAMES; i++) {
		if (i == first_lost)
			dtmf_skip_lost(dtmf, lost);
		if (i < first_lost || i >= first_lost + lost)
			dtmf_listen(dtmf, &audio.frames[i]);
	}
	talloc_free(dtmf);
	if (strlen(found) != times || strspn(found, (char[]){ digit, '\0' }) != times)
		fail_msg("%zu of '%c' were dialled, and '%s' was found", times, digit, found);
}

static void press(char digit, size_t at, size_t ms)
{
	bench_dtmf_tone(audio.samples + at, ms * MS, digit);
}

TEST(breaks_of_up_to_20_ms_leave_one_digit_whether_silent_or_noisy)
{
	random_seed(1);
	for (const char *digit = DIGITS; *digit; digit++) {
		for_each_start(start) {
			for (size_t ms = 5; ms <= 20; ms += 5) {
				memset(&audio, 0, sizeof(audio));
				press(*digit, start, 300);
				fill_with_noise(start + 80 * MS, ms * MS, 0);
				fill_with_noise(start + 180 * MS, ms * MS, 5000);
				assert_found(*digit, 1, FRAMES, 0);
			}
		}
	}
}

TEST(a_long_fade_that_only_weakens_the_tone_leaves_one_digit)
{
	for_each_start(start) {
		memset(&audio, 0, sizeof(audio));
		press('9', 0, 400);
		for (size_t i = start + 100 * MS; i < start + 200 * MS; i++)
			audio.samples[i] /= 50;
		assert_found('9', 1, FRAMES, 0);
	}
}

TEST(the_shortest_digits_with_the_shortest_pauses_all_count)
{
	random_seed(2);
	for (const char *digit = DIGITS; *digit; digit++) {
		for_each_start(start) {
			for (size_t pause = 30; pause <= 40; pause += 10) {
				fill_with_noise(0, ARRAY_SIZE(audio.samples), start % 2 ? 300 : 0);
				for (size_t i = 0; i < 4; i++)
					press(*digit, start + i * (40 + pause) * MS, 40);
				assert_found(*digit, 4, FRAMES, 0);
			}
		}
	}
}

TEST(lost_packets_inside_a_digit_leave_one_and_inside_a_pause_leave_two)
{
	for (const char *digit = DIGITS; *digit; digit++) {
		for_each_start(start) {
			memset(&audio, 0, sizeof(audio));
			press(*digit, start, 400);
			for (unsigned int lost = 1; lost <= 6; lost++)
				assert_found(*digit, 1, 6, lost);

			memset(&audio, 0, sizeof(audio));
			press(*digit, start, 100);
			press(*digit, start + 140 * MS, 100);
			assert_found(*digit, 2, 6, 1);
		}
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(breaks_of_up_to_20_ms_leave_one_digit_whether_silent_or_noisy),
		cmocka_unit_test(a_long_fade_that_only_weakens_the_tone_leaves_one_digit),
		cmocka_unit_test(the_shortest_digits_with_the_shortest_pauses_all_count),
		cmocka_unit_test(
			lost_packets_inside_a_digit_leave_one_and_inside_a_pause_leave_two),
	};

	return test_main(tests, argc, argv);
}
