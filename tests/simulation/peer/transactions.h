/*
 * The model peer's SIP transactions (RFC 3261 17): repeats, timeouts, ACK and CANCEL. The peer's
 * own faults are here too: it refuses, ignores or is slow to answer a request as the weather says.
 */
#pragma once

#include "tests/simulation/peer/message.h"

/* A request from the gateway. */
struct incoming {
	struct incoming *next;
	const struct message *request;
	int64_t came_ms;
	const char *to_tag;
	int status;	       /* of the final answer, or 0 */
	const char *response;  /* the last that has left */
	unsigned int delay_ms; /* before the answer leaves; UINT_MAX for never */
	const char *delayed;
	unsigned int repeats;
	bool acknowledged; /* or given up */
	bool ack_came;
	/* Tells whether the 2xx to an INVITE drew its ACK. */
	void (*on_ack)(void *user, bool came);
	void *user;
};

/* Whom a request of the peer's goes to. To and From are whole header values. */
struct route {
	const char *uri;
	const char *from;
	const char *to;
	const char *call_id;
	unsigned long sequence; /* of the last request */
};

/* Takes the final response, or NULL when the transaction has timed out. */
typedef void transactions_answer_fn(void *user, const struct message *response);

/* Each new request that the weather lets through goes to `take`, which must answer it. */
void transactions_open(void (*take)(struct incoming *incoming));

/* Takes a message from the network. */
void transactions_receive(struct message *message);

#define transactions_answer(incoming, status, ...) \
	transactions_answer_with(incoming, status, (struct content){ __VA_ARGS__ })
void transactions_answer_with(struct incoming *incoming, int status, struct content content);

/* A route to the gateway outside any dialog. */
struct route *transactions_new_route(void);

/* Sends a request. `answered` may be NULL. The ACK of an INVITE goes by itself. */
void transactions_send(struct route *route, const char *method, struct content content,
		       transactions_answer_fn *answered, void *user);

/* How long the peer waits before it tries a failed request again. */
unsigned int transactions_draw_pause_ms(void);
