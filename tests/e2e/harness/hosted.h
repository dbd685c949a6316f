/*
 * The test site with talkgroup 101 hosted by the gateway. Each member has a system of its own,
 * played by a scripted peer, so what comes to that peer is for that member.
 */
#pragma once

#include "tests/e2e/harness/site.h"

#define HOSTED_GROUP "sip:tac-1@lmr.example.org"
#define HOSTED_SECTION "group tac-1"
#define HOSTED_COLUMNS "Required,Priority,Participant Type,Rights,Latitude,Longitude"

struct hosted {
	struct daemon *daemon;
	struct radio_peer *radio;
	char *members;
	struct member *latest;
};

struct member {
	const char *user;
	const char *client_id;
	struct scripted *server;
	struct media_peer *media;
	struct scripted_dialog *call; /* the latest */
	struct member *earlier;
};

/* Not yet started. No timer runs out on a slow machine, unless a test shortens it. */
struct hosted *hosted_new(void);
/* `cells` are those of HOSTED_COLUMNS, or fewer. */
struct member *hosted_add(struct hosted *hosted, const char *name, const char *cells);

/* The elements that say who asks about the group, and then `more`. */
const char *member_info(const struct member *member, const char *more);
/* Of the PUBLISH that affiliates it: multipart, with the boundary "b". */
const char *member_affiliation_body(const struct member *member);
/* Returns the PUBLISH, without waiting for its answer. */
const char *member_publish(struct member *member, struct scripted_dialog *dialog);
void member_affiliate(struct member *member);
void member_deaffiliate(struct member *member);

/* Starts a new dialog with a pre-arranged INVITE, and returns that. */
const char *member_invite(struct member *member, const char *priority, const char *more,
			  const char *floor_parameters);
/* Waits for the final response to it, which a 200 connects the media by. */
const char *member_final(struct member *member, const char *invite, int status);
/* Answers the gateway's INVITE or re-INVITE with 200, and waits for the ACK. */
void member_accept(struct member *member, const char *invite);
