/* The wall page as one document, from wall.html, wall.css and wall.js, which are in the binary. */
#pragma once

struct http_page {
	char *html;
	char *policy; /* a Content-Security-Policy that admits only its own style and script */
};

struct http_page http_page_build(void);
void http_page_free(struct http_page *page);
