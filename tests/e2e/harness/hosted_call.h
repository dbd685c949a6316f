/* The steps of a call on the hosted group. */
#pragma once

#include "tests/e2e/harness/hosted.h"

/* Makes a list of members that ends with NULL. */
#define MEMBERS(...) ((struct member *const[]){ __VA_ARGS__, NULL })

/* Starts the gateway, and affiliates the members. */
void hosted_start_with(struct hosted *hosted, struct member *const *members);

/*
 * Sets up a call that the first member makes and the rest accept. Returns once the first has the
 * floor, and all know it.
 */
void hosted_call_among(struct member *const *members);
/* Sends a Floor Release, and waits for the Floor Idle. */
void member_release(struct member *member);
/* Waits for a floor message of this subtype. */
const struct mcpt *member_expect_floor(struct member *member, int subtype);
/* Sends a Floor Request with these fields, and waits for an answer of this subtype. */
const struct mcpt *member_ask_floor(struct member *member, const char *fields, int answer);
