/*
 * MCPTT IDs: the names of users and groups. An ID is a sip:, sips: or tel: URI, and one ID can be
 * written in several ways, so IDs are compared and indexed only through this module.
 *
 * Two SIP URIs name the same user if their user parts are equal, with escapes undone, and their
 * hosts are equal in any case (RFC 3261 19.1.4). The scheme, the port and the parameters only say
 * how to reach that user, so they do not count.
 *
 * Two tel URIs are equal if their numbers and all their parameters are, in any case and order, and
 * without the visual separators -.() (RFC 3966 section 4). Some systems put a name where the number
 * belongs, such as tel:g001. A name keeps its punctuation. A tel URI never equals a SIP URI.
 */
#pragma once

#include "sip/transport/uri.h"

/* The parts of an MCPTT ID. */
struct mcptt_id {
	char name[SIP_URI_SIZE];   /* a SIP URI's user part, or a tel URI's number */
	char domain[SIP_URI_SIZE]; /* a SIP URI's host in lower case; "" for a tel URI */
	/* Equal for equal IDs, and for no others. The store holds keys, so their form is fixed. */
	char key[SIP_URI_SIZE];
};

/*
 * Splits an ID into its parts. Returns 0, or -EINVAL with the cause in *why, which may be NULL. An
 * ID that passes is safe to put in a header field.
 */
int mcptt_id_parse(struct mcptt_id *id, const char *text, const char **why);

/* Returns the key of an ID, which lies in *id. Text that is no ID is its own key. */
const char *mcptt_id_key(struct mcptt_id *id, const char *text);

/* Says whether the text is an MCPTT ID. */
bool mcptt_id_is_valid(const char *text);

/* Says whether both texts name the same user or group. Text that is no ID equals nothing. */
bool mcptt_id_equal(const char *a, const char *b);

/* Says whether the text is a SIP URI in this domain, which is given in lower case. */
bool mcptt_id_is_in_domain(const char *text, const char *domain);

/*
 * Writes the MCPTT client ID of one of the gateway's users (TS 24.379 4.10). It is a UUID URN made
 * from the user's ID, and so the same at every start.
 */
void mcptt_id_client_uuid(char out[SIP_URI_SIZE], const char *user_id);
