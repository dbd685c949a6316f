/* The application/vnd.3gpp.mcptt-info+xml body (TS 24.379 annex F.1). "" is an absent element. */
#pragma once

#include <stddef.h>

#include "sip/transport/uri.h"
#include "state/indicators.h"

#define MCPTT_INFO_TYPE "application/vnd.3gpp.mcptt-info+xml"
/* The form of the early-2016 draft of 10.1.1.2.1. */
#define MCPTT_INFO_DRAFT_TYPE "application/vnd.3gpp.mcptt-info"
#define MCPTT_PREARRANGED "prearranged"
#define MCPTT_CHAT "chat"

enum commencement {
	COMMENCEMENT_UNSAID,
	COMMENCEMENT_AUTOMATIC,
	COMMENCEMENT_MANUAL,
};

struct mcptt_info {
	char session_type[32];
	char request_uri[SIP_URI_SIZE];
	char calling_user[SIP_URI_SIZE];
	char calling_group[SIP_URI_SIZE];
	struct indicators indicators;
	enum indicator broadcast;
	char organisation[SIP_URI_SIZE];
	char originated_by[SIP_URI_SIZE];
	char client_id[SIP_URI_SIZE];
	enum indicator alert_received;
	char commencement_mode[32]; /* only in the draft form */

	/* In our own namespace, inside anyExt. */
	bool proceed;		  /* the caller converts its call to an unacknowledged one */
	enum urgency group_state; /* when read, it sets the indicators instead */

	/* Those who have not acknowledged the call: NULL-terminated, or NULL if there are none. */
	const char *const *absent_users;

	/* Only in what we send. */
	bool draft;
	const char *access_token; /* or NULL */
};

/* In the draft form the group goes in a resource list beside the body. */
static inline bool mcptt_info_lists_group(const struct mcptt_info *info)
{
	return info->draft && *info->request_uri;
}

enum commencement mcptt_commencement_parse(const char *text);

char *mcptt_info_encode(void *ctx, const struct mcptt_info *info);

/*
 * Takes any order, and values wrapped or bare. Returns -EACCES for encrypted content, and -EBADMSG
 * with *why for anything else that cannot be read. The list of absent users is allocated under ctx.
 */
int mcptt_info_decode(struct mcptt_info *info, void *ctx, const char *data, size_t length,
		      const char **why);
