#include "iwf/config/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <osmocom/core/utils.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/text/utf8.h"

/* The limit on a file, and on its text as UTF-8. talloc refuses 256 MB in one piece. */
#define MAX_BYTES ((size_t)TEXT_FILE_MAX_MB << 20)

static char *read_all(void *ctx, const char *path, size_t *length, struct problems *problems)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat status;
	char *bytes = NULL;
	ssize_t got = 0;

	if (fd < 0 || fstat(fd, &status))
		problems_add(problems, path, 0, "cannot be read: %s", strerror(errno));
	else if (!S_ISREG(status.st_mode))
		problems_add(problems, path, 0, "is not a file");
	else if ((size_t)status.st_size > MAX_BYTES ||
		 !(bytes = talloc_size(ctx, status.st_size + 1)))
		problems_add(problems, path, 0, "is larger than %d MB", TEXT_FILE_MAX_MB);

	for (*length = 0; bytes && (got = read(fd, bytes + *length, status.st_size - *length)) > 0;)
		*length += got;
	if (got < 0) {
		problems_add(problems, path, 0, "cannot be read: %s", strerror(errno));
		TALLOC_FREE(bytes);
	}
	if (bytes)
		bytes[*length] = '\0';
	if (fd >= 0)
		close(fd);
	return bytes;
}

/*
 * Measures how much of the text is plain ASCII, with no NUL, CR or DOS end mark. It looks at eight
 * bytes at a time, so it may stop up to seven short.
 */
static size_t plain_span(const char *text, const char *end)
{
	const uint64_t each = 0x0101010101010101;
	const char *at = text;

	for (uint64_t eight; end - at >= 8; at += 8) {
		memcpy(&eight, at, 8);
		/* Taking one from a byte that is zero sets its top bit. */
		if ((eight | (eight - each) | ((eight ^ '\r' * each) - each) |
		     ((eight ^ 0x1a * each) - each)) &
		    0x80 * each)
			break;
	}
	return at - text;
}

/* Measures the text up to its first NUL, or byte that is not UTF-8. `end` must point at a NUL. */
static size_t utf8_span(const char *text, const char *end)
{
	const char *at = text;
	uint32_t character;

	for (size_t length = 1; length; at += length) {
		at += plain_span(at, end);
		while (*at >= ' ' && *at <= '~')
			at++;
		length = *at ? utf8_decode(&character, at) : 0;
	}
	return at - text;
}

struct conversion {
	iconv_t converter;
	char *in;
	size_t left;
	char *out;
	size_t room;
	const char *foreign; /* in the output: the first text that is unlike a Western language */
};

/*
 * Says whether the text starts with four bytes above ASCII. That suggests another script than the
 * Latin one, whose accented letters stand among plain ones.
 */
static bool looks_foreign(const char *text)
{
	size_t run = 0;

	while (run < 4 && (unsigned char)text[run] > 0xa0)
		run++;
	return run == 4;
}

/* Converts Windows-1252 but keeps any UTF-8, since a file edited on two systems has both. */
static int convert_mixed(struct conversion *work)
{
	while (work->left) {
		size_t span = utf8_span(work->in, work->in + work->left), one = 1;

		if (span > work->room)
			return -E2BIG;
		work->out = mempcpy(work->out, work->in, span);
		work->room -= span;
		work->in += span;
		work->left -= span;
		if (!work->left)
			break;
		if (!work->foreign && looks_foreign(work->in))
			work->foreign = work->out;
		if (iconv(work->converter, &work->in, &one, &work->out, &work->room) == (size_t)-1)
			return -errno;
		work->left--;
	}
	return 0;
}

static int convert_whole(struct conversion *work)
{
	size_t rc = iconv(work->converter, &work->in, &work->left, &work->out, &work->room);

	return rc == (size_t)-1 ? -errno : 0;
}

static unsigned int line_at(const char *text, const char *place)
{
	unsigned int line = 1;

	for (; text < place; text++)
		line += *text == '\n' || (*text == '\r' && text[1] != '\n');
	return line;
}

/*
 * Converts a file to UTF-8, from the encoding that `utf16` names, or from Windows-1252 if that is
 * NULL. Returns NULL after reporting a fault.
 */
static char *to_utf8(void *ctx, const char *utf16, char *bytes, size_t length, const char *path,
		     struct problems *problems)
{
	const char *encoding = utf16 ? utf16 : "WINDOWS-1252";
	size_t size = OSMO_MIN(3 * length, MAX_BYTES);
	char *text = talloc_size(ctx, size + 1);
	struct conversion work = { iconv_open("UTF-8", encoding), bytes, length, text, size, NULL };
	int error;

	OSMO_ASSERT(text);
	if (work.converter == (iconv_t)-1) {
		problems_add(problems, path, 0,
			     "is in %s, which this system cannot convert. Save it as UTF-8",
			     encoding);
		talloc_free(text);
		return NULL;
	}
	error = utf16 ? convert_whole(&work) : convert_mixed(&work);
	iconv_close(work.converter);
	*work.out = '\0';
	if (!error && text + strlen(text) == work.out) {
		if (work.foreign)
			problems_warn(
				problems, path, line_at(text, work.foreign),
				"this is not UTF-8, and looks garbled when read as Windows-1252. Save the file as UTF-8");
		return text;
	}
	if (error == -E2BIG)
		problems_add(problems, path, 0, "is larger than %d MB as UTF-8", TEXT_FILE_MAX_MB);
	else
		problems_add(
			problems, path, line_at(text, text + strlen(text)),
			"%s is not text in UTF-8, UTF-16 or Windows-1252. Save a spreadsheet as CSV UTF-8",
			text + strlen(text) < work.out ? "a NUL byte" : "this");
	talloc_free(text);
	return NULL;
}

static bool is_workbook(const char *bytes)
{
	return !strncmp(bytes, "PK\3\4", 4) || !strncmp(bytes, "\xd0\xcf\x11\xe0", 4);
}

static const char *utf16_kind(const char *bytes, size_t length)
{
	if (length < 2)
		return NULL;
	if (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	return !memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1]) ? "UTF-16BE" : NULL;
}

/*
 * Gives the plain replacement for a character that is invisible or a look-alike, as text pasted
 * from a web page often has. Returns NULL for any other character.
 */
static const char *plain_form(uint32_t character)
{
	switch (character) {
	case 0x001a: /* the end mark of DOS */
	case 0x00ad: /* soft hyphen */
	case 0x200b: /* zero width space */
	case 0x200e: /* left-to-right mark */
	case 0xfeff: /* byte-order mark */
		return "";
	case 0x00a0: /* no-break spaces, which also part thousands */
	case 0x2007:
	case 0x2009:
	case 0x202f:
		return " ";
	case 0x2011: /* no-break hyphen */
	case 0x2212: /* minus sign */
		return "-";
	default:
		return NULL;
	}
}

/* Makes every line end "\n" and applies plain_form(), in place. The text must be UTF-8. */
static void tidy(char *text)
{
	const char *end = text + strlen(text);
	char *out = text;
	size_t length;

	for (const char *in = text; *in; in += length) {
		uint32_t character;
		const char *plain;

		for (length = plain_span(in, end); in[length] >= ' ' && in[length] <= '~';)
			length++;
		if (length) {
			out = (char *)memmove(out, in, length) + length;
			continue;
		}
		length = utf8_decode(&character, in);
		plain = plain_form(character);
		if (*in == '\r')
			plain = in[in[1] == '\r' ? 2 : 1] == '\n' ? "" : "\n";
		if (!plain)
			out = (char *)memmove(out, in, length) + length;
		else if (*plain)
			*out++ = *plain;
	}
	*out = '\0';
}

char *text_file_read(void *ctx, const char *path, struct problems *problems)
{
	size_t length;
	char *bytes = read_all(ctx, path, &length, problems), *text = NULL;

	if (!bytes)
		return NULL;
	if (is_workbook(bytes))
		problems_add(problems, path, 0, "is a workbook, not text. Save the sheet as CSV");
	else if (utf8_span(bytes, bytes + length) == length)
		text = bytes;
	else
		text = to_utf8(ctx, utf16_kind(bytes, length), bytes, length, path, problems);
	if (text != bytes)
		talloc_free(bytes);
	if (text)
		tidy(text);
	return text;
}
