/* SIP messages as the model peer reads and writes them: as text, with none of the product's code.
 */
#pragma once

#include "tests/simulation/site.h"
#include "tests/simulation/stage.h"

/* An indicator that is absent is never the same as one that is false. */
enum flag {
	FLAG_ABSENT,
	FLAG_FALSE,
	FLAG_TRUE,
};

struct flags {
	enum flag emergency;
	enum flag alert;
	enum flag peril;
};

/* What is absent is "", 0 or SITE_NOBODY. */
struct message {
	const char *text;
	int status;	    /* 0 for a request */
	const char *method; /* from CSeq, so a response has one too */
	unsigned long sequence;
	const char *branch;
	const char *call_id;
	bool has_to_tag;
	const char *info; /* the mcptt-info body, which a REFER holds inside its list */
	struct flags flags;
	int group;
	unsigned int connection; /* the TCP connection that it came on */
};

struct message *message_read(const char *text);

/* The value of an element of the mcptt-info body. */
const char *message_info(const struct message *message, const char *element);

/* The level that Resource-Priority names, or LEVELS if it is missing or unknown. */
enum level message_priority(const struct message *message);

/* The level that the indicators ask for or announce: NORMAL unless one is true. */
enum level message_raises(struct flags flags);

bool message_is_success(int status);

/* One line for the trace. */
const char *message_summary(const struct message *message);

/* The elements of an mcptt-info body. What is NULL or absent is left out. */
struct info {
	bool is_call;
	const char *request_uri;
	const char *calling_user;
	const char *calling_group;
	struct flags flags;
	const char *originated_by;
	const char *client_id;
	bool alert_received;
	bool emergency_received;
};

/* What follows the headers that route a message. What is NULL is left out. */
struct content {
	const char *headers; /* each ends with CRLF */
	const char *sdp;
	const struct info *info;
	const char *presence;
};

/* Writes the content's headers, Content-Type, Content-Length and the body. */
const char *message_write_content(struct content content);
