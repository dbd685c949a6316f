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
#define P25_MAX_RADIO 0xfffffb
#define P25_DISPATCH 0xfffffc
#define P25_DEFAULT_PRIORITY 4
#define P25_ALGORITHM_CLEAR 0x80
#define P25_LINK_CONTROL_SIZE 9
#define P25_BLOCK_SIZE 12

#define P25_NAC_ANY 0xf7e
#define P25_NAC_REPEAT 0xf7f

/* The low four bits of a network ID. */
enum p25_unit {
	P25_HEADER = 0x0,
	P25_LDU1 = 0x5,
	P25_SIGNALLING = 0x7,
	P25_LDU2 = 0xa,
};

static inline uint16_t p25_network_id(unsigned int nac, enum p25_unit unit)
{
	return nac << 4 | unit;
}

struct p25_link_control {
	uint32_t source;
	uint16_t talkgroup; /* 0 in a private call */
	uint8_t priority;
	bool emergency;
	bool encrypted;
	bool private_call;
};

/* As a group call. */
void p25_link_control_encode(uint8_t out[P25_RS_SHORT_SIZE],
			     const struct p25_link_control *control);
/* False, with `control` unchanged, for a word that names no talker. */
int p25_link_control_decode(struct p25_link_control *control, const uint8_t *word);

/* These two are only ever sent for clear speech. */
void p25_sync_encode(uint8_t out[P25_RS_SHORT_SIZE]);
void p25_header_encode(uint8_t out[P25_RS_HEADER_SIZE], uint16_t talkgroup);

uint8_t p25_sync_algorithm(const uint8_t *word);
uint8_t p25_header_algorithm(const uint8_t *word);
uint16_t p25_header_talkgroup(const uint8_t *word);

struct p25_alarm {
	uint32_t radio;
	uint16_t talkgroup; /* not in an acknowledgement */
};

void p25_alarm_encode(uint8_t out[P25_BLOCK_SIZE], const struct p25_alarm *alarm);
void p25_alarm_ack_encode(uint8_t out[P25_BLOCK_SIZE], uint32_t radio);

/* Each looks for its block, with a good CRC, anywhere in the data. */
bool p25_alarm_find(struct p25_alarm *alarm, const uint8_t *data, size_t length);
bool p25_alarm_ack_find(uint32_t *radio, const uint8_t *data, size_t length);
