/* The wall page as one document, from wall.html, wall.css and wall.js, which are in the binary. */
#pragma once

/* The page, and the header field that goes with it. */
struct http_page {
	char *html;
	char *policy; /* a Content-Security-Policy that allows only its own style and script */
};

/* Puts the page together. The caller frees it with http_page_free(). */
struct http_page http_page_build(void);

/* Frees the page's text. */
void http_page_free(struct http_page *page);
