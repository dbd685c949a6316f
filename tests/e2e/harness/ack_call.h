/*
 * Steps for tests of acknowledged set-up, in which a call on the hosted group waits for members to
 * answer. The caller is an MCPTT user or a radio, and each step checks what that kind of caller
 * must see. SIPp plays the members.
 */
#pragma once

#include "media/dsp/tone.h"
#include "tests/e2e/harness/peers/sipp_member.h"

#define ACK_CALL_MAX_MEMBERS 4

/* Defines a test that runs once for each kind of caller. List it with EITHER_CALLER(). */
#define EITHER_CALLER_TEST(name)                 \
	static void name(struct ack_call *call); \
	E2E_TEST(name##_for_a_user)              \
	{                                        \
		name(ack_call_new(false));       \
	}                                        \
	E2E_TEST(name##_for_a_radio)             \
	{                                        \
		name(ack_call_new(true));        \
	}                                        \
	static void name(struct ack_call *call)
#define EITHER_CALLER(name) E2E(name##_for_a_user), E2E(name##_for_a_radio)

/* One such call. */
struct ack_call {
	struct hosted *hosted;
	struct daemon *daemon;
	struct radio_peer *radio;
	struct member *user;	     /* the caller, or NULL if that is a radio */
	const char *invite;	     /* the calling user's INVITE */
	const struct wav_clip *said; /* what the caller says */
	size_t count;		     /* of the members */
	struct sipp_member *members[ACK_CALL_MAX_MEMBERS];
	bool affiliates[ACK_CALL_MAX_MEMBERS]; /* whether each member is affiliated */
};

/* Makes the site and its caller. The gateway is not started yet. */
struct ack_call *ack_call_new(bool by_radio);

/* Adds a member. `cells` are the first cells of HOSTED_COLUMNS, with commas between them. */
struct sipp_member *ack_call_add(struct ack_call *call, const char *cells, bool affiliates);
/* Starts the gateway with these lines in the group's section, and affiliates the members. */
void ack_call_prepare(struct ack_call *call, const char *settings);

/* Starts a normal call: the user sends an INVITE, or the radio keys up and talks. */
void ack_call_dial(struct ack_call *call);

/* Starts an emergency call in the same way. */
void ack_call_dial_emergency(struct ack_call *call);

/*
 * Checks that the call is waiting: a calling radio has finished talking, and no member has been
 * sent speech or told of a talker.
 */
void ack_call_assert_waits(struct ack_call *call);

/*
 * Checks that the call goes ahead, and that the listener hears the caller's whole over. `without`
 * says that some member is missing, so that a user's 200 must have Warning 111.
 */
void ack_call_assert_proceeds(struct ack_call *call, struct sipp_member *listener, bool without);

/* Checks that the caller is told of one absent member: a user by INFO, and a radio by a tone. */
void ack_call_assert_told(struct ack_call *call, const char *absent);

/* Checks that the call is given up: a user gets this status, and a radio the failure tone. */
void ack_call_assert_abandoned(struct ack_call *call, int status);

/* Waits until the radios have heard the tone. */
void ack_call_expect_tone(struct ack_call *call, enum tone tone);
