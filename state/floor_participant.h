/*
 * The floor participant of one call (TS 24.380 6.2.4): the side that asks a server for the floor,
 * which is the permission to talk. Its owner only says whether it wants the floor, and the machine
 * sends whatever it takes from its present state. No event may free the machine.
 */
#pragma once

#include "state/floor_types.h"

enum floor_state {
	FLOOR_START_STOP,
	FLOOR_NO_PERMISSION,
	FLOOR_PENDING_REQUEST,
	FLOOR_HAS_PERMISSION,
	FLOOR_PENDING_RELEASE,
	FLOOR_QUEUED,
};

/* The participant's timers (TS 24.380 11.1.1 and 11.2.1). */
struct floor_timers {
	uint32_t t100_ms;  /* between tries of a Floor Release */
	uint32_t t101_ms;  /* between tries of a Floor Request */
	uint32_t t103_ms;  /* with no speech for this long, the other talker has finished */
	uint32_t t104_ms;  /* between tries of a Floor Queue Position Request */
	uint32_t attempts; /* how often each is tried: the limit of C100, C101 and C104 */
};

/* Who wants the floor, and how badly. */
struct floor_claim {
	char user_id[FLOOR_TEXT_SIZE];
	bool has_priority;
	uint8_t priority;
	uint16_t indicator; /* the Floor Indicator's bits */
};

/* Why the floor was not given, or not kept. */
enum floor_loss {
	FLOOR_LOSS_DENIED,
	FLOOR_LOSS_REVOKED,
	FLOOR_LOSS_UNANSWERED,
};

struct floor_participant_events {
	/* Sends a message to the floor control server. */
	void (*send)(void *user, struct floor_msg *msg);
	/* The floor is ours. This may come again meanwhile. `msg` is NULL for a grant made in SDP.
	 */
	void (*granted)(void *user, const struct floor_msg *msg);
	/* The floor is denied or taken away, and the machine has dropped the claim. */
	void (*lost)(void *user, enum floor_loss loss, const char *reason);
	/* The request waits in the server's queue, at this position. */
	void (*queued)(void *user, unsigned int position);
	/* The first try of a Floor Request drew no answer, so the server may be gone. */
	void (*slow)(void *user);
	/* Another user has the floor, and `msg` names them. */
	void (*taken)(void *user, const struct floor_msg *msg);
	/* Nobody else is talking any more. */
	void (*idle)(void *user);
	/*
	 * Returns when the last packet of speech arrived. May be NULL, if every packet is reported
	 * by floor_participant_media().
	 */
	int64_t (*last_speech_ms)(void *user);
};

/* What the SDP exchange settled. */
struct floor_start {
	const struct floor_claim *implicit; /* the accepted implicit request, or NULL */
	bool granted;
	bool queueing;
};

struct floor_participant;

/* Makes a machine that has not started. Free it with talloc. The timers and events must outlive it.
 */
struct floor_participant *floor_participant_new(void *ctx, const struct floor_timers *timers,
						const struct floor_participant_events *events,
						void *user);

/* Starts the machine, once the call is up. */
void floor_participant_start(struct floor_participant *floor, const struct floor_start *start);

/* Asks for the floor ("PTT pressed"), even before the start. A new claim replaces the one before
 * it. */
void floor_participant_press(struct floor_participant *floor, const struct floor_claim *claim);

/* Gives the floor up, or takes the request for it back. */
void floor_participant_release(struct floor_participant *floor);

/* Takes a message from the floor control server. */
void floor_participant_receive(struct floor_participant *floor, const struct floor_msg *msg);

/* Whether speech that arrives now is to be played. */
bool floor_participant_listens(const struct floor_participant *floor);

/* Notes that a packet of speech has arrived, and returns whether to play it. */
bool floor_participant_media(struct floor_participant *floor);

enum floor_state floor_participant_state(const struct floor_participant *floor);
