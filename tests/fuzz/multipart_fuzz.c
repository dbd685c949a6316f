/* Multipart bodies. The input is a Content-Type, and the body as a second record. */
#include "sip/multipart.h"
#include "tests/fuzz/rig/fuzz.h"

/* What multipart_join() is given by its callers: text in which no line poses as its boundary. */
static bool can_be_joined(const struct multipart_part *part)
{
	return *part->type && !strpbrk(part->type, "\r\n") &&
	       !memchr(part->data, '\0', part->length) &&
	       !memmem(part->data, part->length, "--iwf-part", strlen("--iwf-part"));
}

static void check_round_trip(void *ctx, const struct multipart *parts)
{
	struct multipart again;
	char *type, *body = multipart_join(ctx, parts, &type);

	OSMO_ASSERT(!multipart_split(&again, type, body, strlen(body), NULL));
	OSMO_ASSERT(again.count == parts->count);
	for (unsigned int i = 0; i < parts->count; i++) {
		const struct multipart_part *was = &parts->part[i], *is = &again.part[i];

		OSMO_ASSERT(!strcmp(was->type, is->type));
		OSMO_ASSERT(was->length == is->length && !memcmp(was->data, is->data, is->length));
	}
}

void fuzz_one(void *ctx, struct bytes input)
{
	const char *at, *end, *type;
	struct multipart parts = { 0 };
	struct bytes record;
	bool joinable = true;

	if (!take_record(&input, &record))
		return;
	type = bytes_text(ctx, record);
	at = (const char *)input.data;
	end = at + input.length;
	if (multipart_split(&parts, type, at, input.length, NULL))
		return;
	OSMO_ASSERT(parts.count >= 1 && parts.count <= MULTIPART_MAX_PARTS);
	for (const struct multipart_part *part = parts.part; part < parts.part + parts.count;
	     part++) {
		OSMO_ASSERT(part->data >= at && part->data <= end);
		OSMO_ASSERT(part->length <= (size_t)(end - part->data));
		at = part->data + part->length;
		joinable &= can_be_joined(part);
	}
	if (joinable)
		check_round_trip(ctx, &parts);
}

void fuzz_seeds(void *ctx)
{
	struct multipart parts = { 2,
				   { { "application/sdp", "v=0\r\n", 5, NULL },
				     { "application/pidf+xml", "<a/>", 4, "recipient-list" } } };
	char *type, *body = multipart_join(ctx, &parts, &type);

	seed_text(talloc_asprintf(ctx, "%s" FUZZ_SEPARATOR "%s", type, body));
	seed_end();
	seed_text(talloc_asprintf(ctx,
				  "Multipart/Related; boundary = \"o\"" FUZZ_SEPARATOR
				  "preamble\n--o \nContent-Type :\n %s\n\n%s\n--o\n\ntext\n--o--\n",
				  type, body));
	seed_end();
}
