/*
 * A call on the hosted group, made by an MCPTT user or by a radio, and what each kind of caller
 * must see of its acknowledged set-up. The members are played by SIPp.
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

struct ack_call {
	struct hosted *hosted;
	struct daemon *daemon;
	struct radio_peer *radio;
	struct member *user; /* the caller, or NULL if that is a radio */
	const char *invite;
	const struct wav_clip *said;
	size_t count;
	struct sipp_member *members[ACK_CALL_MAX_MEMBERS];
	bool affiliates[ACK_CALL_MAX_MEMBERS];
};

struct ack_call *ack_call_new(bool by_radio);
struct sipp_member *ack_call_add(struct ack_call *call, const char *cells, bool affiliates);
/* Starts the gateway with these lines in the group's section, and affiliates the members. */
void ack_call_prepare(struct ack_call *call, const char *settings);
void ack_call_dial(struct ack_call *call);
void ack_call_dial_emergency(struct ack_call *call);

/* A radio says all that it has to say, and none of it, nor any grant, may have gone out. */
void ack_call_assert_waits(struct ack_call *call);
/* The listener must hear the caller's whole over. `without` is whether the 200 has Warning 111. */
void ack_call_assert_proceeds(struct ack_call *call, struct sipp_member *listener, bool without);
/* By an INFO that names this one user, or by the tone. */
void ack_call_assert_told(struct ack_call *call, const char *absent);
void ack_call_assert_abandoned(struct ack_call *call, int status);
/* Waits until the radios have heard it. */
void ack_call_expect_tone(struct ack_call *call, enum tone tone);
