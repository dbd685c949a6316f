/*
 * MDC-1200 packets: what they mean, and how they become the bits of a block and back. Packets are
 * plain values, and nothing here keeps state.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MDC_BIT_RATE_HZ 1200
#define MDC_SYNC_WORD 0x07092A446FULL /* sent from its most significant bit */
#define MDC_SYNC_BITS 40
#define MDC_BLOCK_BITS 112
#define MDC_MAX_BLOCKS 2
#define MDC_DATA_OCTETS 4
#define MDC_MAX_STATUS 15

/* A packet's contents. */
struct mdc_packet {
	uint8_t opcode;	  /* what kind of packet it is */
	uint8_t argument; /* for a status or a message, its number */
	uint16_t unit;	  /* the sender if a radio sent it, the target if the fixed end did */
	uint8_t second[MDC_DATA_OCTETS]; /* a double packet's second block; otherwise zero */
};

/* What a packet means to the gateway. */
enum mdc_meaning {
	MDC_OTHER,	 /* nothing that the gateway acts on */
	MDC_LEADING_ID,	 /* PTT ID before speech */
	MDC_TRAILING_ID, /* PTT ID after speech */
	MDC_ALARM,	 /* the emergency button */
	MDC_STATUS,
	MDC_MESSAGE,
	MDC_EMERGENCY_ACK, /* the fixed end's answer to an alarm */
	MDC_GENERAL_ACK,   /* its answer to anything else */
};

/* Returns what the packet's opcode and argument mean. */
enum mdc_meaning mdc_packet_meaning(const struct mdc_packet *packet);

/* Whether the packet is an alarm, or a PTT ID that is flagged as an emergency. */
bool mdc_packet_is_emergency(const struct mdc_packet *packet);

/*
 * Whether the sender waits for the fixed end to answer: an alarm with an emergency acknowledge,
 * anything else with a general acknowledge.
 */
bool mdc_packet_wants_ack(const struct mdc_packet *packet);

/* Each of these six returns the packet that it is named for, from or to this unit. */
struct mdc_packet mdc_packet_leading_id(uint16_t unit, bool emergency);
struct mdc_packet mdc_packet_trailing_id(uint16_t unit, bool emergency);
struct mdc_packet mdc_packet_alarm(uint16_t unit);
struct mdc_packet mdc_packet_status(uint16_t unit, uint8_t status); /* to MDC_MAX_STATUS */
struct mdc_packet mdc_packet_emergency_ack(uint16_t unit);
struct mdc_packet mdc_packet_general_ack(uint16_t unit);

/* Returns how many blocks the packet has, which its opcode decides: 1 or 2. */
unsigned int mdc_packet_blocks(const struct mdc_packet *packet);

/* Returns the CRC that follows these octets in a block. */
uint16_t mdc_crc(const uint8_t *octets, size_t count);

/* Writes the bits that follow the sync word, in order of sending. Returns how many. */
size_t mdc_packet_encode(const struct mdc_packet *packet,
			 bool bits[MDC_MAX_BLOCKS * MDC_BLOCK_BITS]);

/*
 * Corrects and reads `blocks` blocks of soft bits: positive for 1, negative for 0, and as large as
 * they are certain. Returns -EBADMSG if a CRC fails, as it does for all but one in 65536 blocks of
 * noise, and -EAGAIN if the only block given is the first of two.
 */
int mdc_packet_decode(struct mdc_packet *packet, const float *soft, unsigned int blocks);
