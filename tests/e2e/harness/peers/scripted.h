/*
 * An MCPTT server's SIP side over UDP, played line by line by the test. By itself it only answers
 * OPTIONS and BYE, sends 100 Trying, and repeats a response when a request comes again.
 */
#pragma once

#include "tests/e2e/harness/peers/sip_text.h"

#define SERVER_SIP_PORT 25170
#define SERVER_URI "sip:ctrl@mc.example.com"
#define SCRIPTED_MAX_MESSAGES 1024

struct scripted {
	const char *host;
	int fd;
	struct sockaddr_in gateway;
	bool silent;	/* drops whatever comes */
	bool forgetful; /* answers OPTIONS and BYE in a dialog with 481 */
	bool registrar; /* accepts REGISTER, and whatever has Expires: 0 */
	bool winding_down;
	size_t count;
	struct received {
		const char *text;
		const char *response;
		unsigned int copies;
		bool taken;
	} received[SCRIPTED_MAX_MESSAGES];
	char *transcript;
};

/* What a message carries. All of it is optional. */
struct payload {
	const char *headers; /* each line ends in CRLF */
	const char *contact; /* by default that of a focus */
	const char *sdp;
	const char *info; /* the elements of mcptt-Params */
	const char *type; /* of `body`, which is sent as it is */
	const char *body;
	size_t length; /* of a `body` that holds a NUL */
};

struct scripted_dialog {
	struct scripted *peer;
	const char *call_id;
	const char *local;
	const char *remote;
	const char *target;
	unsigned int cseq;
};

struct scripted *scripted_new(const char *gateway_host);
/* Refuses whatever is open and whatever comes, so that a gateway that stops has nothing to wait
 * for. */
void scripted_wind_down(struct scripted *peer);

/* Waits for a request that no earlier wait has taken. */
const char *scripted_expect(struct scripted *peer, const char *method);
/* How many different requests of the method have come, and how often this one has. */
size_t scripted_count(const struct scripted *peer, const char *method);
unsigned int scripted_copies(struct scripted *peer, const char *message);

#define scripted_reply(peer, request, status, ...) \
	scripted_respond(peer, request, status, &(struct payload){ __VA_ARGS__ })
void scripted_respond(struct scripted *peer, const char *request, int status,
		      const struct payload *payload);
/* Waits for the ACK of our final response to this INVITE. */
const char *scripted_expect_ack(struct scripted *peer, const char *invite);

/* Waits for this provisional response to our INVITE. */
const char *scripted_expect_progress(struct scripted *peer, const char *invite, int status);

/* For requests that we start, and for the dialog that the gateway's request makes. */
struct scripted_dialog *scripted_dialog(struct scripted *peer);
struct scripted_dialog *scripted_dialog_of(struct scripted *peer, const char *request);

/* Returns the request. */
#define dialog_send(dialog, method, ...) \
	dialog_request(dialog, method, &(struct payload){ __VA_ARGS__ })
const char *dialog_request(struct scripted_dialog *dialog, const char *method,
			   const struct payload *payload);
/* Waits for the final response, checks its status unless that is 0, and acknowledges that of an
 * INVITE. */
const char *dialog_final(struct scripted_dialog *dialog, const char *request, int status);
/* The same without the ACK. */
const char *dialog_response(struct scripted_dialog *dialog, const char *request, int status);
#define dialog_ask(dialog, method, status, ...) \
	dialog_exchange(dialog, method, status, &(struct payload){ __VA_ARGS__ })
const char *dialog_exchange(struct scripted_dialog *dialog, const char *method, int status,
			    const struct payload *payload);
/* Returns the CANCEL. */
const char *dialog_cancel(struct scripted_dialog *dialog, const char *invite);
