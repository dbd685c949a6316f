/* A member of the hosted group, played by SIPp, who answers an invitation when the test says so. */
#pragma once

#include "tests/e2e/harness/hosted.h"
#include "tests/e2e/harness/peers/sipp.h"

struct sipp_member {
	const char *user;
	const char *host;
	struct sipp *sipp;
	struct media_peer *media;
	int cue_fd;	    /* the socket from which the test tells SIPp to answer */
	const char *invite; /* the gateway's INVITE, once it has come */
};

/* Adds a member to the group. `cells` are the first cells of HOSTED_COLUMNS. */
struct sipp_member *sipp_member_add(struct hosted *hosted, const char *cells);

/* Starts to affiliate the member. Start them all, and then call sipp_finish() for each. */
void sipp_member_affiliate(struct sipp_member *member);

/* Makes the member ready for one invitation. */
void sipp_member_listen(struct sipp_member *member);

/* Waits for the gateway's INVITE, and returns it. */
const char *sipp_member_invited(struct sipp_member *member);

/* These wait for the INVITE, accept or decline it, and wait for the ACK. */
void sipp_member_accept(struct sipp_member *member);
void sipp_member_decline(struct sipp_member *member);
