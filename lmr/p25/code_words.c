#include "lmr/p25/code_words.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/crc16gen.h>
#include <string.h>

#define GROUP_VOICE_USER 0x00
#define UNIT_VOICE_USER 0x03
#define IMPLICIT_FORMAT 0x40
#define LAST_STANDARD_MFID 0x01

#define OPTION_EMERGENCY 0x80
#define OPTION_ENCRYPTED 0x40
#define OPTION_PRIORITY 0x07

#define SYNC_ALGORITHM 9
#define HEADER_ALGORITHM 10
#define HEADER_TALKGROUP 13

#define LAST_BLOCK 0x80
#define EMERGENCY_ALARM 0x27
#define ACKNOWLEDGE 0x20
#define NAMES_SENDER 0x80
#define BLOCK_CRC 10

void p25_link_control_encode(uint8_t out[P25_RS_SHORT_SIZE], const struct p25_link_control *control)
{
	memset(out, 0, P25_RS_SHORT_SIZE);
	out[0] = GROUP_VOICE_USER;
	out[2] = (control->emergency ? OPTION_EMERGENCY : 0) | control->priority;
	osmo_store16be(control->talkgroup, out + 4);
	osmo_store32be_ext(control->source, out + 6, 3);
	p25_rs_encode(P25_RS_LINK_CONTROL, out);
}

int p25_link_control_decode(struct p25_link_control *control, const uint8_t *word)
{
	/* The top bit stays, so that an encrypted word matches no opcode. */
	uint8_t opcode = word[0] & ~IMPLICIT_FORMAT;
	uint8_t priority = word[2] & OPTION_PRIORITY;

	if ((opcode != GROUP_VOICE_USER && opcode != UNIT_VOICE_USER) ||
	    word[1] > LAST_STANDARD_MFID)
		return -ENOMSG;
	*control = (struct p25_link_control){
		.source = osmo_load32be_ext_2(word + 6, 3),
		.talkgroup = opcode == GROUP_VOICE_USER ? osmo_load16be(word + 4) : 0,
		.priority = priority ? priority : P25_DEFAULT_PRIORITY,
		.emergency = word[2] & OPTION_EMERGENCY,
		.encrypted = word[2] & OPTION_ENCRYPTED,
		.private_call = opcode == UNIT_VOICE_USER,
	};
	return 0;
}

void p25_sync_encode(uint8_t out[P25_RS_SHORT_SIZE])
{
	memset(out, 0, P25_RS_SHORT_SIZE);
	out[SYNC_ALGORITHM] = P25_ALGORITHM_CLEAR;
	p25_rs_encode(P25_RS_SYNC, out);
}

void p25_header_encode(uint8_t out[P25_RS_HEADER_SIZE], uint16_t talkgroup)
{
	memset(out, 0, P25_RS_HEADER_SIZE);
	out[HEADER_ALGORITHM] = P25_ALGORITHM_CLEAR;
	osmo_store16be(talkgroup, out + HEADER_TALKGROUP);
	p25_rs_encode(P25_RS_HEADER, out);
}

uint8_t p25_sync_algorithm(const uint8_t *word)
{
	return word[SYNC_ALGORITHM];
}

uint8_t p25_header_algorithm(const uint8_t *word)
{
	return word[HEADER_ALGORITHM];
}

uint16_t p25_header_talkgroup(const uint8_t *word)
{
	return osmo_load16be(word + HEADER_TALKGROUP);
}

static uint16_t block_crc(const uint8_t *block)
{
	static const struct osmo_crc16gen_code code = { .bits = 16,
							.poly = 0x1021,
							.remainder = 0xffff };
	ubit_t bits[BLOCK_CRC * 8];

	osmo_pbit2ubit(bits, block, sizeof(bits));
	return osmo_crc16gen_compute_bits(&code, bits, sizeof(bits));
}

static void encode_block(uint8_t *out, uint8_t opcode, uint8_t argument, uint32_t first,
			 uint32_t second)
{
	memset(out, 0, P25_BLOCK_SIZE);
	out[0] = LAST_BLOCK | opcode;
	out[2] = argument;
	osmo_store32be_ext(first, out + 4, 3);
	osmo_store32be_ext(second, out + 7, 3);
	osmo_store16be(block_crc(out), out + BLOCK_CRC);
}

void p25_alarm_encode(uint8_t out[P25_BLOCK_SIZE], const struct p25_alarm *alarm)
{
	encode_block(out, EMERGENCY_ALARM, 0, alarm->talkgroup, alarm->radio);
}

void p25_alarm_ack_encode(uint8_t out[P25_BLOCK_SIZE], uint32_t radio)
{
	encode_block(out, ACKNOWLEDGE, NAMES_SENDER | EMERGENCY_ALARM, P25_DISPATCH, radio);
}

static const uint8_t *find_block(uint8_t opcode, const uint8_t *data, size_t length)
{
	for (; length >= P25_BLOCK_SIZE; data++, length--) {
		if ((data[0] & ~LAST_BLOCK) == opcode && data[1] <= LAST_STANDARD_MFID &&
		    osmo_load16be(data + BLOCK_CRC) == block_crc(data))
			return data;
	}
	return NULL;
}

bool p25_alarm_find(struct p25_alarm *alarm, const uint8_t *data, size_t length)
{
	const uint8_t *block = find_block(EMERGENCY_ALARM, data, length);

	if (block)
		*alarm = (struct p25_alarm){ osmo_load32be_ext_2(block + 7, 3),
					     osmo_load16be(block + 5) };
	return block;
}

bool p25_alarm_ack_find(uint32_t *radio, const uint8_t *data, size_t length)
{
	const uint8_t *block = find_block(ACKNOWLEDGE, data, length);

	if (!block || block[2] != (NAMES_SENDER | EMERGENCY_ALARM))
		return false;
	*radio = osmo_load32be_ext_2(block + 7, 3);
	return true;
}
