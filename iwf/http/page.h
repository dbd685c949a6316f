/* The wall page as one document, from wall.html, wall.css and wall.js, which are in the binary. */
#pragma once

struct page {
	char *html;
	char *policy; /* a Content-Security-Policy that admits only its own style and script */
};

struct page page_build(void);
void page_free(struct page *page);
