/*
 * Plays an input to a radio link. Each record is an octet and a datagram. The octet's low four bits
 * give the time before it, and its high four what else happens.
 */
#pragma once

#include "lmr/link.h"
#include "tests/fuzz/rig/fuzz.h"

enum link_step {
	STEP_20_MS = 0x01,
	STEP_SECOND_SOCKET = 0x10, /* the datagram goes to the second socket that the link opened */
	STEP_TRANSMIT = 0x20,	   /* we talk, if the link is free; without it we unkey */
	STEP_UNBRIDGED = 0x40,
	STEP_STRANGER = 0x80,
};

/* The settings' defaults, with a code for a status and for DTMF. */
struct link_config link_rig_config(enum link_type type);

void link_rig_open(void *ctx, const struct link_config *config);
void link_rig_step(uint8_t step, struct bytes datagram);

/* Asserts that the link lets go of any transmission once nothing more comes. */
void link_rig_close(void);

void link_rig_play(void *ctx, const struct link_config *config, struct bytes input);
void link_rig_seed(uint8_t step, const void *datagram, size_t length);
