/*
 * Reads and writes the mcptt-info body (TS 24.379 annex F.1), which says who calls which group, and
 * how urgently. A text that is "" stands for an absent element.
 */
#pragma once

#include <stddef.h>

#include "sip/transport/uri.h"
#include "state/indicators.h"

#define MCPTT_INFO_TYPE "application/vnd.3gpp.mcptt-info+xml"
/* The type of the body in the early-2016 draft of 10.1.1.2.1, which some servers still want. */
#define MCPTT_INFO_DRAFT_TYPE "application/vnd.3gpp.mcptt-info"
/* The session types of a group call. */
#define MCPTT_PREARRANGED "prearranged"
#define MCPTT_CHAT "chat"

/* Whether a call is to be answered at once, or by a person. */
enum commencement {
	COMMENCEMENT_UNSAID,
	COMMENCEMENT_AUTOMATIC,
	COMMENCEMENT_MANUAL,
};

struct mcptt_info {
	char session_type[32];
	char request_uri[SIP_URI_SIZE]; /* the user or group that is addressed */
	char calling_user[SIP_URI_SIZE];
	char calling_group[SIP_URI_SIZE];
	struct indicators indicators;
	enum indicator broadcast;
	char organisation[SIP_URI_SIZE];
	/* whose alert is cancelled, if not the sender's */
	char originated_by[SIP_URI_SIZE];
	char client_id[SIP_URI_SIZE];
	enum indicator alert_received; /* the message is the receipt for an alert */
	char commencement_mode[32];    /* only in the draft form */

	/* In our own namespace, inside anyExt. */
	bool proceed;		  /* the caller converts its call to an unacknowledged one */
	enum urgency group_state; /* when read, it sets the indicators instead */

	/* Those who have not acknowledged the call: NULL-terminated, or NULL if there are none. */
	const char *const *absent_users;

	/* Only in what we send. */
	bool draft;		  /* write the draft form */
	const char *access_token; /* or NULL */
};

/* Says whether the group goes in a resource list beside the body, as it does in the draft form. */
static inline bool mcptt_info_lists_group(const struct mcptt_info *info)
{
	return info->draft && *info->request_uri;
}

/* Reads an Answer-Mode value or a commencement-mode element. The text may be NULL. */
enum commencement mcptt_commencement_parse(const char *text);

/* Returns the body as text, allocated under ctx. */
char *mcptt_info_encode(void *ctx, const struct mcptt_info *info);

/*
 * Reads a body, with its elements in any order, and their values wrapped or bare. Returns 0,
 * -EACCES for encrypted content, or -EBADMSG, with the cause in *why. The list of absent users is
 * allocated under ctx.
 */
int mcptt_info_decode(struct mcptt_info *info, void *ctx, const char *data, size_t length,
		      const char **why);
