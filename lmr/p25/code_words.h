/*
 * What P25 says beside its speech: link control, encryption sync, the header, and the signalling
 * block of an alarm. Encoders add the parity; decoders take a word that is already corrected.
 */
#pragma once

#include <stdbool.h>

#include "lmr/p25/reed_solomon.h"

#define P25_MAX_TALKGROUP 0xffff
#define P25_ALL_CALL 0xffff /* the talkgroup that means everybody */
#define P25_ID_BITS 24
/* The greatest unit ID that a radio can have. */
#define P25_MAX_RADIO 0xfffffb
/* The unit ID of the fixed network. */
#define P25_DISPATCH 0xfffffc
#define P25_DEFAULT_PRIORITY 4
/* The algorithm ID of speech that is not encrypted. */
#define P25_ALGORITHM_CLEAR 0x80
#define P25_LINK_CONTROL_SIZE 9
#define P25_BLOCK_SIZE 12

/* With these two network access codes (NACs), a receiver takes every NAC. */
#define P25_NAC_ANY 0xf7e
#define P25_NAC_REPEAT 0xf7f

/* The kinds of data unit. The values are the low four bits of a network ID. */
enum p25_unit {
	P25_HEADER = 0x0,
	P25_LDU1 = 0x5,
	P25_SIGNALLING = 0x7,
	P25_LDU2 = 0xa,
};

/* Returns the network ID that opens a data unit of this kind. */
static inline uint16_t p25_network_id(unsigned int nac, enum p25_unit unit)
{
	return nac << 4 | unit;
}

/* What link control says about a call. */
struct p25_link_control {
	uint32_t source;    /* the talker's unit ID, or 0 if it is not known */
	uint16_t talkgroup; /* 0 in a private call */
	uint8_t priority;   /* from 1, the lowest, to 7 */
	bool emergency;
	bool encrypted;
	bool private_call;
};

/* Writes the link control of a group call, with its parity. */
void p25_link_control_encode(uint8_t out[P25_RS_SHORT_SIZE],
			     const struct p25_link_control *control);

/*
 * Decodes link control. Returns 0, or -ENOMSG, with `control` unchanged, for a word that names no
 * talker.
 */
int p25_link_control_decode(struct p25_link_control *control, const uint8_t *word);

/* Writes the encryption sync of clear speech, with its parity. */
void p25_sync_encode(uint8_t out[P25_RS_SHORT_SIZE]);

/* Writes the header of clear speech on this talkgroup, with its parity. */
void p25_header_encode(uint8_t out[P25_RS_HEADER_SIZE], uint16_t talkgroup);

/* Returns the algorithm ID in a word of encryption sync. */
uint8_t p25_sync_algorithm(const uint8_t *word);

/* Returns the algorithm ID in a header. */
uint8_t p25_header_algorithm(const uint8_t *word);

/* Returns the talkgroup in a header. */
uint16_t p25_header_talkgroup(const uint8_t *word);

/* An emergency alarm: a radio's button has been pressed. */
struct p25_alarm {
	uint32_t radio;
	uint16_t talkgroup; /* not in an acknowledgement */
};

/* Writes the signalling block of an alarm. */
void p25_alarm_encode(uint8_t out[P25_BLOCK_SIZE], const struct p25_alarm *alarm);

/* Writes the signalling block that acknowledges this radio's alarm. */
void p25_alarm_ack_encode(uint8_t out[P25_BLOCK_SIZE], uint32_t radio);

/* Looks anywhere in the data for an alarm with a good CRC. Returns whether there is one. */
bool p25_alarm_find(struct p25_alarm *alarm, const uint8_t *data, size_t length);

/* Looks likewise for the acknowledgement of an alarm, and gives the radio that it is for. */
bool p25_alarm_ack_find(uint32_t *radio, const uint8_t *data, size_t length);
