/* Headless Chromium with a screen of 1920 by 1080, driven through its DevTools pipe. */
#pragma once

#include "tests/e2e/harness/daemon.h"

struct browser;

/* Shows the daemon's wall page. No other host or address resolves. The world owns it. */
struct browser *browser_open(struct daemon *daemon);

/* The value of a JavaScript expression, as text. */
const char *browser_evaluate(struct browser *browser, const char *expression);
/* The text that a person can see in the first element that matches, or "". */
const char *browser_text(struct browser *browser, const char *selector);
void browser_wait_text(struct browser *browser, const char *selector, const char *part);

/* Writes NAME.png into the folder that $IWF_SCREENSHOTS names. */
void browser_screenshot(struct browser *browser, const char *name, double scale);

/* Fails if a script has thrown, the page's policy was violated, or another host was asked for. */
void browser_assert_clean(struct browser *browser);
