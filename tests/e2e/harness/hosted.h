/*
 * The test site with talkgroup 101 hosted by the gateway. Each member has a system of its own,
 * played by a scripted peer, so what comes to that peer is for that member.
 */
#pragma once

#include "tests/e2e/harness/site.h"

#define HOSTED_GROUP "sip:tac-1@lmr.example.org"
#define HOSTED_SECTION "group tac-1"

/* The columns of the members file that a test may fill in. */
#define HOSTED_COLUMNS "Required,Priority,Participant Type,Rights,Latitude,Longitude"

/* The site. The world owns it. */
struct hosted {
	struct daemon *daemon;
	struct radio_peer *radio;
	char *members;	       /* the text of the members file */
	struct member *latest; /* the member that was added last */
};

/* One member, with the MCPTT system that acts for it. */
struct member {
	const char *user;
	const char *client_id;
	struct scripted *server;
	struct media_peer *media;
	struct scripted_dialog *call; /* the dialog of its latest call */
	struct member *earlier;	      /* the member that was added before it */
};

/*
 * Makes the site, with no members. The gateway is not started yet. Its time limits are so long that
 * none runs out on a slow machine, unless a test shortens it.
 */
struct hosted *hosted_new(void);

/* Adds the member sip:NAME@mc.example.com. `cells` are the first cells of HOSTED_COLUMNS. */
struct member *hosted_add(struct hosted *hosted, const char *name, const char *cells);

/* Writes the mcptt-info elements that name the group and the member, with `more` among them. */
const char *member_info(const struct member *member, const char *more);

/* Writes the body of the PUBLISH that affiliates the member: multipart, with the boundary "b". */
const char *member_affiliation_body(const struct member *member);

/* Sends that PUBLISH and returns it, without waiting for its answer. */
const char *member_publish(struct member *member, struct scripted_dialog *dialog);

/* These affiliate the member and de-affiliate it. The gateway must answer 200. */
void member_affiliate(struct member *member);
void member_deaffiliate(struct member *member);

/*
 * Starts a pre-arranged call in a new dialog, and returns the INVITE without waiting. `priority` is
 * its Resource-Priority, and `more` is as for member_info().
 */
const char *member_invite(struct member *member, const char *priority, const char *more,
			  const char *floor_parameters);

/*
 * Waits for the final response to that INVITE, checks its status, and returns it. After a 200, the
 * member's media is aimed at the gateway's ports.
 */
const char *member_final(struct member *member, const char *invite, int status);
/* Answers the gateway's INVITE or re-INVITE with 200, and waits for the ACK. */
void member_accept(struct member *member, const char *invite);
