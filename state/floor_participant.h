/*
 * The floor participant of one call (TS 24.380 6.2.4). Its user says whether it wants the floor,
 * and the machine gets from wherever it is to there. No event may free the machine.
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

/* TS 24.380 11.1.1 and 11.2.1 */
struct floor_timers {
	uint32_t t100_ms;
	uint32_t t101_ms;
	uint32_t t103_ms;
	uint32_t t104_ms;
	uint32_t attempts; /* the limit of C100, C101 and C104 */
};

/* Who wants the floor, and how badly. */
struct floor_claim {
	char user_id[FLOOR_TEXT_SIZE];
	bool has_priority;
	uint8_t priority;
	uint16_t indicator;
};

enum floor_loss {
	FLOOR_LOSS_DENIED,
	FLOOR_LOSS_REVOKED,
	FLOOR_LOSS_UNANSWERED,
};

struct floor_participant_events {
	void (*send)(void *user, struct floor_msg *msg);
	/* May come again while the floor is held. msg is NULL for a grant made in SDP. */
	void (*granted)(void *user, const struct floor_msg *msg);
	/* The claim is dropped. */
	void (*lost)(void *user, enum floor_loss loss, const char *reason);
	void (*queued)(void *user, unsigned int position);
	/* The first try of a Floor Request drew nothing. */
	void (*slow)(void *user);
	void (*taken)(void *user, const struct floor_msg *msg);
	/* Nobody else is talking any more. */
	void (*idle)(void *user);
};

/* What the SDP exchange settled. */
struct floor_start {
	const struct floor_claim *implicit; /* the accepted implicit request, or NULL */
	bool granted;
	bool queueing;
};

struct floor_participant;

/* Free it with talloc. The timers and events must outlive it. */
struct floor_participant *floor_participant_new(void *ctx, const struct floor_timers *timers,
						const struct floor_participant_events *events,
						void *user);

void floor_participant_start(struct floor_participant *floor, const struct floor_start *start);

/* "PTT pressed". A new claim replaces the one before it. Allowed before the start. */
void floor_participant_press(struct floor_participant *floor, const struct floor_claim *claim);
void floor_participant_release(struct floor_participant *floor);

void floor_participant_receive(struct floor_participant *floor, const struct floor_msg *msg);

/* RTP arrived. Returns whether to play it. */
bool floor_participant_media(struct floor_participant *floor);

enum floor_state floor_participant_state(const struct floor_participant *floor);
