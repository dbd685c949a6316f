#include "iwf/config/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

/* Its text may be three times as long, and talloc refuses 256 MB in one piece. */
#define MAX_BYTES ((size_t)TEXT_FILE_MAX_MB << 20)

static char *read_all(void *ctx, const char *path, size_t *length, struct problems *problems)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat status;
	char *bytes = NULL;
	ssize_t got = 0;

	if (fd < 0 || fstat(fd, &status))
		problem(problems, path, 0, "cannot be read: %s", strerror(errno));
	else if (!S_ISREG(status.st_mode))
		problem(problems, path, 0, "is not a file");
	else if ((size_t)status.st_size > MAX_BYTES ||
		 !(bytes = talloc_size(ctx, status.st_size + 1)))
		problem(problems, path, 0, "is larger than %d MB", TEXT_FILE_MAX_MB);

	for (*length = 0; bytes && (got = read(fd, bytes + *length, status.st_size - *length)) > 0;)
		*length += got;
	if (got < 0) {
		problem(problems, path, 0, "cannot be read: %s", strerror(errno));
		TALLOC_FREE(bytes);
	}
	if (fd >= 0)
		close(fd);
	return bytes;
}

/* Converts as much as is in that encoding, at most *left bytes. Returns whether that was all. */
static bool convert(const char *encoding, char **in, size_t *left, char **out, size_t *room)
{
	iconv_t converter = iconv_open("UTF-8", encoding);

	if (converter == (iconv_t)-1)
		return false;
	iconv(converter, in, left, out, room);
	iconv_close(converter);
	return !*left;
}

/* Without `utf16`, a byte that is not UTF-8 is read as Windows-1252. NULL if it is neither. */
static char *to_utf8(void *ctx, const char *utf16, char *bytes, size_t *length)
{
	size_t left = *length, size = 3 * left, room = size;
	char *text = talloc_size(ctx, size + 1), *end = text;

	while (text && !convert(utf16 ? utf16 : "UTF-8", &bytes, &left, &end, &room)) {
		size_t one = 1;

		if (utf16 || !convert("WINDOWS-1252", &bytes, &one, &end, &room))
			TALLOC_FREE(text);
		left--;
	}
	*length = size - room;
	return text;
}

static const char *utf16_kind(const char *bytes, size_t length)
{
	if (length < 2)
		return NULL;
	if (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	return !memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1]) ? "UTF-16BE" : NULL;
}

/* Drops byte-order marks and a DOS end mark, and makes line ends and no-break spaces plain. */
static void tidy(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		if (*in == '\xef' && in[1] == '\xbb' && in[2] == '\xbf') {
			in += 2;
		} else if (*in == '\xc2' && in[1] == '\xa0') {
			*out++ = ' ';
			in++;
		} else if (*in == '\r') {
			if (in[strspn(in, "\r") == 2 ? 2 : 1] != '\n')
				*out++ = '\n';
		} else if (*in != '\x1a') {
			*out++ = *in;
		}
	}
	*out = '\0';
}

char *text_file_read(void *ctx, const char *path, struct problems *problems)
{
	size_t length;
	char *bytes = read_all(ctx, path, &length, problems), *text;

	if (!bytes)
		return NULL;
	text = to_utf8(ctx, utf16_kind(bytes, length), bytes, &length);
	talloc_free(bytes);
	if (!text || memchr(text, '\0', length)) {
		problem(problems, path, 0,
			"is not text in UTF-8, UTF-16 or Windows-1252. Save a spreadsheet as CSV");
		talloc_free(text);
		return NULL;
	}
	text[length] = '\0';
	tidy(text);
	return text;
}
