#include "iwf/http/page.h"

#include <openssl/evp.h>
#include <openssl/sha.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Puts a file in the binary, as a string. mk/http.mk tells make that this object depends on it. */
#define EMBED(symbol, path)                                                                \
	__asm__(".pushsection .rodata\n.global " #symbol "\n.hidden " #symbol "\n" #symbol \
		":\n.incbin \"" path "\"\n.byte 0\n.popsection");                          \
	extern const char symbol[]

EMBED(http_wall_html, "iwf/http/wall.html");
EMBED(http_wall_css, "iwf/http/wall.css");
EMBED(http_wall_js, "iwf/http/wall.js");

struct hash {
	unsigned char base64[(SHA256_DIGEST_LENGTH + 2) / 3 * 4 + 1];
};

static struct hash hash_of(const char *text)
{
	unsigned char digest[SHA256_DIGEST_LENGTH];
	struct hash hash;

	SHA256((const unsigned char *)text, strlen(text), digest);
	EVP_EncodeBlock(hash.base64, digest, sizeof(digest));
	return hash;
}

struct http_page http_page_build(void)
{
	const char *style = strstr(http_wall_html, "</style>"),
		   *script = strstr(http_wall_html, "</script>");
	struct http_page page;

	OSMO_ASSERT(style && script > style);
	OSMO_ASSERT(asprintf(&page.html, "%.*s%s%.*s%s%s", (int)(style - http_wall_html),
			     http_wall_html, http_wall_css, (int)(script - style), style,
			     http_wall_js, script) > 0);
	OSMO_ASSERT(
		asprintf(&page.policy,
			 "default-src 'none'; style-src 'sha256-%s'; script-src 'sha256-%s'; "
			 "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
			 "frame-ancestors 'none'; require-trusted-types-for 'script'",
			 hash_of(http_wall_css).base64, hash_of(http_wall_js).base64) > 0);
	return page;
}

void http_page_free(struct http_page *page)
{
	free(page->html);
	free(page->policy);
}
