/* SIP requests and responses as the rest of the program sees them. */
#pragma once

#include "sip/mcptt/body/info.h"
#include "sip/mcptt/body/location.h"
#include "sip/mcptt/body/poc_settings.h"
#include "sip/mcptt/body/presence.h"
#include "sip/mcptt/body/priority_state.h"
#include "sip/mcptt/body/sdp.h"
#include "sip/retry.h"

/* The numbers by which a Warning header field explains an MCPTT refusal (TS 24.379 4.4). */
enum mcptt_warning {
	WARNING_NONE,
	WARNING_NOT_ALLOWED = 100,
	WARNING_TOO_MANY_AFFILIATIONS = 102,
	WARNING_TOO_MANY_CALLS = 103,
	WARNING_NO_ISFOCUS = 104,
	WARNING_DECLINED = 110,
	WARNING_PROCEEDED_WITHOUT = 111,
	WARNING_ABANDONED = 112,
	WARNING_NO_SUCH_GROUP = 113,
	WARNING_GROUP_DISABLED = 115,
	WARNING_NOT_A_MEMBER = 116,
	WARNING_IS_PREARRANGED = 117,
	WARNING_IS_CHAT = 118,
	WARNING_MAY_NOT_START = 119,
	WARNING_NOT_AFFILIATED = 120,
	WARNING_MAY_NOT_JOIN = 121,
	WARNING_TOO_MANY_PARTICIPANTS = 122,
	WARNING_CANNOT_DECRYPT = 140,
	WARNING_USER_UNKNOWN = 141,
	WARNING_INFO_PENDING = 149,
	WARNING_INVALID_COMBINATION = 150,
};

/* What an Expires header field says, as far as affiliation cares (TS 24.379 9.2.2.3.3). */
enum sip_expires {
	EXPIRES_SOON, /* or it is absent */
	EXPIRES_NOW,
	EXPIRES_NEVER,
};

/* The bodies of a message. A field is NULL if there is no body of that kind. */
struct sip_content {
	const struct mcptt_sdp *sdp;
	const struct mcptt_info *info;
	const struct location *location;
	const struct presence *presence;
	const struct priority_state *state;
	/* Only in what we send. */
	const char *filter_user; /* whose tuple a SUBSCRIBE selects */
	const struct poc_settings *settings;
};

/*
 * A message that has arrived. It is valid during the callback that brings it, and is a talloc
 * context for texts that need last no longer.
 */
struct sip_message {
	const char *method; /* of a request */
	int status;	    /* of a response */
	bool local; /* nothing came: the response stands for a timeout or a transport error */
	/*
	 * For people: the method, or such as "403 Forbidden (120 user is not affiliated to this
	 * group)".
	 */
	const char *summary;
	struct osmo_sockaddr source;
	bool secure;		       /* the request came over TLS */
	bool after_challenge;	       /* the response is to a request that held our password */
	bool was_accepted;	       /* the failure stands for a 2xx whose SDP cannot be used */
	uint32_t retry_after_ms;       /* 0 without Retry-After */
	enum commencement answer_mode; /* by the Answer-Mode header field */
	const char *call_id;
	const char *session; /* the gr parameter of the Request-URI, or "" */
	enum sip_expires expires;
	const char *identity; /* P-Asserted-Identity, or else From */
	const char *event;    /* "" without one */
	struct sip_content content;
	const char *resource_priority; /* "" without one */
	const char *contact;	       /* "" without one */
	const char *warnings;	       /* the Warning texts, each after "\n" */
	bool from_focus;	       /* its Contact has isfocus: it is a controlling function's */
	bool for_mcptt;		       /* Accept-Contact or a service header field names MCPTT */
};

/* Returns a final response as the retry policy sees it. */
static inline struct retry_outcome sip_message_outcome(const struct sip_message *response)
{
	return (struct retry_outcome){ response->status, response->local,
				       response->retry_after_ms };
}

/* Says whether any of the message's Warning header fields has this number. */
bool sip_message_has_warning(const struct sip_message *message, enum mcptt_warning warning);

/* Says whether a status is 2xx. */
static inline bool sip_is_success(int status)
{
	return status >= 200 && status < 300;
}

/* The status of a reply to a well-formed request that nobody has yet accepted or refused. */
#define SIP_UNDECIDED 0

/* Our answer to a request. */
struct sip_reply {
	int status;
	enum mcptt_warning warning;
	const char *why; /* for a failure: goes in the Warning header field and to the log */
	const struct mcptt_info *info;
	/* goes in a Warning header field of its own */
	enum mcptt_warning second_warning;
	const char *resource_priority; /* or NULL */
};

/* Says whether the reply already turns its request down. */
static inline bool sip_reply_is_refusal(const struct sip_reply *reply)
{
	return reply->status >= 300;
}
