/*
 * The model peer's floor control and speech (TS 24.380), as much as it takes to key the gateway's
 * transmitter and to let its radios talk. As a server it grants the floor unless its user is
 * talking.
 */
#pragma once

#include "tests/simulation/peer/dialogs.h"

/* A packet that is being written (8.1.2). */
struct floor_packet {
	uint8_t data[512];
	size_t length;
};

/* `name` is "MCPT" for floor control, and "MCPC" for call control. */
struct floor_packet floor_begin(const char *name, uint8_t subtype);
void floor_add_field(struct floor_packet *packet, uint8_t id, const void *value, size_t length);
void floor_send(const struct dialog *dialog, struct floor_packet *packet);

/* Takes a floor control message from the gateway. */
void floor_receive(struct dialog *dialog, uint8_t subtype);

/* Has the dialog's user talk for this long, with the floor. */
void floor_talk(struct dialog *dialog, unsigned int ms);
