/*
 * An MCPTT server's SIP side over UDP, played line by line by the test. By itself it only answers
 * OPTIONS and BYE, sends 100 Trying, and repeats a response when a request comes again.
 */
#pragma once

#include "tests/e2e/harness/peers/sip_text.h"

#define SERVER_SIP_PORT 25170
#define SERVER_URI "sip:ctrl@mc.example.com"
#define SCRIPTED_MAX_MESSAGES 1024

/* The server. The world owns it. */
struct scripted {
	const char *host;
	int fd;
	struct sockaddr_in gateway;
	bool silent;	   /* whether it drops whatever comes */
	bool forgetful;	   /* whether it answers OPTIONS and BYE in a dialog with 481 */
	bool registrar;	   /* whether it accepts REGISTER, and whatever has Expires: 0 */
	bool winding_down; /* set by scripted_wind_down() */
	size_t count;	   /* of the different messages received */
	struct received {
		const char *text;
		const char *response;
		unsigned int copies;
		bool taken;
	} received[SCRIPTED_MAX_MESSAGES];
	char *transcript; /* a line for each message, printed if the test fails */
};

/* What a message that we send carries. Every field is optional. */
struct payload {
	const char *headers; /* each line ends in CRLF */
	const char *contact; /* by default, that of a conference focus */
	const char *sdp;
	const char *info; /* the elements of mcptt-Params */
	const char *type; /* of `body`, which is sent as it is */
	const char *body;
	size_t length; /* of a `body` that holds a NUL */
};

/* A dialog with the gateway, or just the identifiers for one request outside any. */
struct scripted_dialog {
	struct scripted *peer;
	const char *call_id;
	const char *local;  /* our From header */
	const char *remote; /* our To header */
	const char *target; /* our Request-URI */
	unsigned int cseq;
};

/* Opens a server at a new address, for the gateway at `gateway_host`. */
struct scripted *scripted_new(const char *gateway_host);

/*
 * Refuses every request that is open, and every later one, so that a gateway that stops has nothing
 * to wait for.
 */
void scripted_wind_down(struct scripted *peer);

/* Waits for a request of this method that no earlier wait has returned, and returns it. */
const char *scripted_expect(struct scripted *peer, const char *method);

/* Counts the requests of this method that have come. A retransmission is not counted. */
size_t scripted_count(const struct scripted *peer, const char *method);

/* Counts how often this very message has come. */
unsigned int scripted_copies(struct scripted *peer, const char *message);

/* Answers a request from the gateway. The other arguments set fields of struct payload. */
#define scripted_reply(peer, request, status, ...) \
	scripted_respond(peer, request, status, &(struct payload){ __VA_ARGS__ })
void scripted_respond(struct scripted *peer, const char *request, int status,
		      const struct payload *payload);
/* Waits for the ACK of our final response to this INVITE. */
const char *scripted_expect_ack(struct scripted *peer, const char *invite);

/* Waits for this provisional response to our INVITE. */
const char *scripted_expect_progress(struct scripted *peer, const char *invite, int status);

/* Makes a new dialog, for requests that we start. */
struct scripted_dialog *scripted_dialog(struct scripted *peer);

/* Makes our end of the dialog that a request from the gateway starts. */
struct scripted_dialog *scripted_dialog_of(struct scripted *peer, const char *request);

/*
 * Sends a request and returns it, without waiting. The other arguments set fields of struct
 * payload.
 */
#define dialog_send(dialog, method, ...) \
	dialog_request(dialog, method, &(struct payload){ __VA_ARGS__ })
const char *dialog_request(struct scripted_dialog *dialog, const char *method,
			   const struct payload *payload);

/*
 * Waits for the final response to a request, and returns it. Its status must be `status`, unless
 * that is 0. A response to an INVITE is acknowledged.
 */
const char *dialog_final(struct scripted_dialog *dialog, const char *request, int status);

/* Does the same, but sends no ACK. */
const char *dialog_response(struct scripted_dialog *dialog, const char *request, int status);

/* Does dialog_send() and then dialog_final(), and returns the response. */
#define dialog_ask(dialog, method, status, ...) \
	dialog_exchange(dialog, method, status, &(struct payload){ __VA_ARGS__ })
const char *dialog_exchange(struct scripted_dialog *dialog, const char *method, int status,
			    const struct payload *payload);

/* Sends a CANCEL for our INVITE, and returns it. */
const char *dialog_cancel(struct scripted_dialog *dialog, const char *invite);
