#include "tests/page/browser.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iwf/text/json_get.h"
#include "tests/e2e/harness/peers/web.h"

#define WIDTH 1920
#define HEIGHT 1080
#define ANSWER_LIMIT_MS 90000

struct browser {
	struct child *child;
	const char *url;
	int to_fd;
	int from_fd;
	char *partial; /* of a message, each of which ends in a NUL */
	const char *session;
	json_int_t last_id;
	json_t *answer; /* to the last command */
	const char *complaint;
};

static bool is_complaint(const struct browser *browser, const json_t *message)
{
	const json_t *params = json_object_get(message, "params");
	const char *method = json_get_text(message, "method");
	const char *url = json_get_text(json_object_get(params, "request"), "url");

	if (!strcmp(method, "Network.requestWillBeSent"))
		return strstr(url, browser->url) != url && strcmp(url, "data:,") != 0;
	if (!strcmp(method, "Log.entryAdded"))
		return strcmp(json_get_text(json_object_get(params, "entry"), "source"),
			      "network") != 0;
	return !strcmp(method, "Runtime.exceptionThrown") ||
	       !strcmp(method, "Page.javascriptDialogOpening");
}

static void take_message(struct browser *browser)
{
	json_t *message = json_loads(browser->partial, 0, NULL);

	if (json_integer_value(json_object_get(message, "id")) == browser->last_id)
		browser->answer = json_incref(message);
	else if (is_complaint(browser, message))
		browser->complaint = talloc_strdup(browser, browser->partial);
	json_decref(message);
	talloc_free(browser->partial);
	browser->partial = talloc_strdup(browser, "");
}

static void run(void *self)
{
	struct browser *browser = self;
	char block[65536];
	ssize_t count;

	while ((count = read(browser->from_fd, block, sizeof(block))) > 0) {
		for (const char *at = block; at < block + count;) {
			size_t length = strnlen(at, block + count - at);

			browser->partial =
				talloc_strndup_append_buffer(browser->partial, at, length);
			if (at + length < block + count)
				take_message(browser);
			at += length + 1;
		}
	}
}

/* Takes the parameters. The result is valid until the next command. */
static const json_t *command(struct browser *browser, const char *method, json_t *params)
{
	json_t *request = json_pack("{sI ss so* ss*}", "id", ++browser->last_id, "method", method,
				    "params", params, "sessionId", browser->session);
	int64_t limit_ms = world_now_ms() + ANSWER_LIMIT_MS;
	char *text = json_dumps(request, JSON_COMPACT);

	json_decref(request);
	json_decref(browser->answer);
	browser->answer = NULL;
	assert_int_equal(write(browser->to_fd, text, strlen(text) + 1), strlen(text) + 1);
	free(text);
	while (!browser->answer && world_now_ms() < limit_ms)
		world_step();
	if (!json_object_get(browser->answer, "result"))
		world_fail("%s failed: %s\n%s", method,
			   json_get_text(json_object_get(browser->answer, "error"), "message"),
			   child_err(browser->child));
	return json_object_get(browser->answer, "result");
}

static int open_fifo(const char *path)
{
	assert_int_equal(mkfifo(path, 0600), 0);
	return open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
}

static int browser_destroy(struct browser *browser)
{
	close(browser->to_fd);
	close(browser->from_fd);
	json_decref(browser->answer);
	return 0;
}

static void launch(struct browser *browser, const char *host)
{
	const char *to = world_path("to-browser"), *from = world_path("from-browser");

	browser->to_fd = open_fifo(to);
	browser->from_fd = open_fifo(from);
	talloc_set_destructor(browser, browser_destroy);
	/* Its sandbox cannot start as root or in most containers, and it shows only our page. */
	browser->child = child_start(
		WORDS("env", textf("HOME=%s", world_path("")), textf("TMPDIR=%s", world_path("")),
		      "sh", "-c", "exec 3<\"$0\" 4>\"$1\" && shift && exec chromium \"$@\"", to,
		      from, "--headless", "--remote-debugging-pipe", "--no-sandbox",
		      "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run",
		      "--disable-background-networking", "--disable-component-update",
		      "--disable-sync", "--disable-breakpad", "--no-proxy-server",
		      textf("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE %s", host),
		      textf("--user-data-dir=%s", world_path("profile")), "about:blank"));
}

struct browser *browser_open(struct daemon *daemon)
{
	static const struct actor actor = { .run = run };
	static const char *const domains[] = { "Runtime", "Log", "Network", "Page" };
	struct browser *browser = talloc_zero(world, struct browser);
	const json_t *result;

	browser->url = textf("http://%s:%u/", daemon->host, WEB_PORT);
	browser->partial = talloc_strdup(browser, "");
	launch(browser, daemon->host);
	world_add(&actor, browser);
	result = command(browser, "Target.createTarget", json_pack("{ss}", "url", "about:blank"));
	result = command(
		browser, "Target.attachToTarget",
		json_pack("{ss sb}", "targetId", json_get_text(result, "targetId"), "flatten", 1));
	browser->session = talloc_strdup(browser, json_get_text(result, "sessionId"));
	for (size_t i = 0; i < ARRAY_SIZE(domains); i++)
		command(browser, textf("%s.enable", domains[i]), NULL);
	command(browser, "Emulation.setDeviceMetricsOverride",
		json_pack("{si si si sb}", "width", WIDTH, "height", HEIGHT, "deviceScaleFactor", 1,
			  "mobile", 0));
	result = command(browser, "Page.navigate", json_pack("{ss}", "url", browser->url));
	assert_string_equal(json_get_text(result, "errorText"), "");
	return browser;
}

const char *browser_evaluate(struct browser *browser, const char *expression)
{
	const json_t *result =
		command(browser, "Runtime.evaluate",
			json_pack("{ss}", "expression", textf("String(%s)", expression)));

	if (json_object_get(result, "exceptionDetails"))
		world_fail("%s: %s", expression,
			   json_get_text(json_object_get(result, "result"), "description"));
	return textf("%s", json_get_text(json_object_get(result, "result"), "value"));
}

const char *browser_text(struct browser *browser, const char *selector)
{
	return browser_evaluate(browser, textf("(e => e?.checkVisibility() ? e.innerText : '')"
					       "(document.querySelector('%s'))",
					       selector));
}

static bool shows(struct browser *browser, const char *selector, const char *part)
{
	if (strstr(browser_text(browser, selector), part))
		return true;
	world_delay(50);
	return false;
}

void browser_wait_text(struct browser *browser, const char *selector, const char *part)
{
	WAIT_UNTIL(shows(browser, selector, part), "'%s' in %s, but the page has:\n%s", part,
		   selector, browser_text(browser, "body"));
}

void browser_screenshot(struct browser *browser, const char *name, double scale)
{
	const char *folder = getenv("IWF_SCREENSHOTS");
	const char *data =
		json_get_text(command(browser, "Page.captureScreenshot",
				      json_pack("{s{si si si si sf}}", "clip", "x", 0, "y", 0,
						"width", WIDTH, "height", HEIGHT, "scale", scale)),
			      "data");
	unsigned char *png = talloc_size(world, strlen(data));
	int length = EVP_DecodeBlock(png, (const unsigned char *)data, (int)strlen(data));
	FILE *file = fopen(textf("%s/%s.png", folder ? folder : world_path(""), name), "we");

	assert_true(length > 0 && file);
	length -= (int)strlen(strchrnul(data, '='));
	assert_int_equal(fwrite(png, 1, length, file), length);
	assert_int_equal(fclose(file), 0);
}

void browser_assert_clean(struct browser *browser)
{
	/* Its answer comes after every earlier event. */
	browser_evaluate(browser, "0");
	if (browser->complaint)
		world_fail("%s", browser->complaint);
}
