/* The location body (TS 24.379 F.3, TS 23.032 6.1). */
#include <math.h>
#include <string.h>

#include "sip/mcptt/body/location.h"
#include "tests/support/test.h"

static void *ctx;

TEST(coordinates_are_coded_longitude_first)
{
	static const struct {
		double latitude, longitude;
		const char *north, *east;
	} cases[] = { { 39.5, -105, ">3681666<", ">11883861<" },
		      { -45, 90, ">12582912<", ">4194304<" },
		      { 90, -180, ">8388607<", ">8388608<" } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *text = location_encode(
			ctx, &(struct location){ true, cases[i].latitude, cases[i].longitude });
		struct location back = location_decode(text, strlen(text));

		assert_contains(text, cases[i].east);
		assert_contains(strstr(text, cases[i].east), cases[i].north);
		assert_true(back.known && fabs(back.latitude - cases[i].latitude) < 3e-5 &&
			    fabs(back.longitude - cases[i].longitude) < 3e-5);
	}
}

TEST(no_position_is_an_empty_report)
{
	const char *text = location_encode(ctx, &(struct location){ 0 });

	assert_contains(text, "<CurrentLocation");
	assert_lacks(text, "Coordinate");
	assert_false(location_decode(text, strlen(text)).known);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(coordinates_are_coded_longitude_first),
		cmocka_unit_test(no_position_is_an_empty_report),
	};
	int failed;

	ctx = talloc_new(NULL);
	failed = test_main(tests, argc, argv);
	talloc_free(ctx);
	return failed;
}
