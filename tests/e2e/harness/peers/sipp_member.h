/* A member of the hosted group, played by SIPp, who answers one invitation when the test says so.
 */
#pragma once

#include "tests/e2e/harness/hosted.h"
#include "tests/e2e/harness/peers/sipp.h"

struct sipp_member {
	const char *user;
	const char *host;
	struct sipp *sipp;
	struct media_peer *media;
	int cue_fd;
	const char *invite;
};

/* `cells` are those of HOSTED_COLUMNS, or fewer. */
struct sipp_member *sipp_member_add(struct hosted *hosted, const char *cells);
/* Follow it with sipp_finish(), once all the members have been started. */
void sipp_member_affiliate(struct sipp_member *member);
void sipp_member_listen(struct sipp_member *member);

/* Each waits for the INVITE. The last two answer it, and wait for the ACK. */
const char *sipp_member_invited(struct sipp_member *member);
void sipp_member_accept(struct sipp_member *member);
void sipp_member_decline(struct sipp_member *member);
