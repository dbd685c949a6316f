/* The faults of the network and of the peer: how likely each is, and the drawing of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum fault {
	FAULT_LOSS,	 /* a datagram is lost; over TCP, the connection closes under a message */
	FAULT_DELAY,	 /* a packet takes up to 3 s, so others cross or overtake it */
	FAULT_REPEAT,	 /* a datagram arrives twice */
	FAULT_REFUSAL,	 /* the peer answers "not now", perhaps with Retry-After */
	FAULT_LATE,	 /* the peer answers after up to 12 s */
	FAULT_IGNORANCE, /* the peer neither acts on a request nor answers it */
	FAULT_SILENCE,	 /* the peer acts on a request, and no answer ever leaves */
	FAULT_DENIAL,	 /* a controlling function refuses an alert, a raise or a cancel for good */
	FAULTS,
};

/* The chance of each fault, in percent, for each packet or request. */
struct weather {
	uint8_t percent[FAULTS];
};

/* Sets the chances, or for NULL ends all faults. What is drawn from now on follows from `seed`. */
void weather_set(const struct weather *weather, uint64_t seed);

/* Draws whether the fault strikes this time. */
bool weather_brings(enum fault fault);

/* Draws a wait of up to `longest_ms`. Short ones are as likely as long ones, by magnitude. */
unsigned int weather_draw_wait_ms(unsigned int longest_ms);
