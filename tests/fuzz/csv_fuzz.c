/* The talkgroups, radios and members files. The first octet picks which. */
#include "tests/fuzz/rig/files.h"

static const struct {
	const char *name;
	const char *text;
} files[] = {
	{ "talkgroups.csv", SITE_TALKGROUPS },
	{ "radios.csv", SITE_RADIOS },
	{ "members.csv", SITE_MEMBERS },
};

void fuzz_one(void *ctx, struct bytes input)
{
	const char *name = files[take_octet(&input) % ARRAY_SIZE(files)].name;

	files_load_with(ctx, name, input);
}

void fuzz_seeds(void *ctx)
{
	(void)ctx;
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		seed_octet(i);
		seed_text(files[i].text);
		seed_end();

		seed_octet(i);
		seed_text("\xef\xbb\xbf"
			  "A title in Windows-1252: \xe9\r\n# a comment\r\n");
		for (const char *c = files[i].text; *c; c++)
			seed_octet(*c == ',' ? ';' : *c);
		seed_end();

		seed_octet(i);
		seed_text("\xff\xfe");
		for (const char *c = files[i].text; *c; c++)
			seed_add((char[]){ *c == ',' ? '\t' : *c, 0 }, 2);
		seed_end();
	}
}
