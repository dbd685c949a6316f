/* A client of the gateway's HTTP port, with requests written out by the test. */
#pragma once

#include "tests/e2e/harness/daemon.h"

#define WEB_PORT 25180

/* One connection to the port. */
struct web_client {
	int fd;
	char *received; /* what has come and has not yet been returned as a response */
	size_t length;
	bool closed; /* whether the gateway has closed it */
};

struct web_response {
	int status; /* 0 if the connection was closed without one */
	const char *header;
	const char *body;
};

/* Turns the gateway's HTTP port on, by setting [http] listen. */
void web_enable(struct daemon *daemon);
/* Gives the daemon that many talkgroups on the link "fire", numbered from 101. */
void web_many_talkgroups(struct daemon *daemon, unsigned int count);

/* Connects from this address. Returns NULL if nothing listens. Freeing it with talloc closes it. */
struct web_client *web_connect(struct daemon *daemon, const char *from_host);

/* Sends text, which need not be a whole request. */
void web_send(struct web_client *client, const char *text);
/* Takes in what has come. Returns whether the gateway has closed the connection. */
bool web_is_closed(struct web_client *client);
/* Waits for the next whole response, or for the connection's end. */
struct web_response web_wait(struct web_client *client);

/* Sends one request on a connection of its own, and waits for the response. */
struct web_response web_exchange(struct daemon *daemon, const char *request);

/* Does that with a GET of the path. */
struct web_response web_get(struct daemon *daemon, const char *path);

/* Writes a request. */
const char *web_request(const char *method, const char *path);

/* Gives the value of a series in /metrics, named as it is written there. It must exist. */
double web_metric(struct daemon *daemon, const char *series);
#define assert_metric(daemon, series, value) \
	assert_float_equal(web_metric(daemon, series), value, 1e-4)

/* These hold the gateway's main thread still, and let it go. Its other threads run on. */
void web_stall_loop(struct daemon *daemon);
void web_release_loop(struct daemon *daemon);
