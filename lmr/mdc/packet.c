#include "lmr/mdc/packet.h"

#include <errno.h>

#include "lmr/mdc/convolution.h"

enum opcode {
	OP_ALARM = 0x00,
	OP_PTT_ID = 0x01,
	OP_STATUS_REPLY = 0x06,
	OP_MESSAGE_NO_ACK = 0x07,
	OP_EMERGENCY_ACK = 0x20,
	OP_GENERAL_ACK = 0x23,
	OP_DOUBLE = 0x35,
	OP_TALK_REQUEST = 0x40,
	OP_TALK_REQUEST_2 = 0x41,
	OP_STATUS = 0x46,
	OP_MESSAGE = 0x47,
	OP_DOUBLE_2 = 0x55,
};

#define ARG_LEADING 0x80
#define ARG_EMERGENCY 0x01

#define CRC_POLYNOMIAL 0x8408 /* x^16 + x^12 + x^5 + 1, reflected */
#define INTERLEAVE_ROWS 7
#define INTERLEAVE_COLUMNS 16

/*
 * No specification is public and accounts differ on an alarm's argument. Missing an emergency is
 * the worse mistake, so any argument makes one.
 */
static const struct kind {
	uint8_t opcode;
	uint8_t min_argument, max_argument;
	bool wants_ack;
	enum mdc_meaning meaning;
} kinds[] = {
	{ OP_ALARM, 0x00, 0xff, true, MDC_ALARM },
	{ OP_PTT_ID, ARG_LEADING, 0xff, false, MDC_LEADING_ID },
	{ OP_PTT_ID, 0x00, ARG_LEADING - 1, false, MDC_TRAILING_ID },
	{ OP_STATUS, 0x00, MDC_MAX_STATUS, true, MDC_STATUS },
	{ OP_STATUS_REPLY, 0x00, MDC_MAX_STATUS, false, MDC_STATUS },
	{ OP_MESSAGE, 0x00, MDC_MAX_STATUS, true, MDC_MESSAGE },
	{ OP_MESSAGE_NO_ACK, 0x00, MDC_MAX_STATUS, false, MDC_MESSAGE },
	/* Its argument can order the radio to key up; it is an acknowledge all the same. */
	{ OP_EMERGENCY_ACK, 0x00, 0xff, false, MDC_EMERGENCY_ACK },
	{ OP_GENERAL_ACK, 0x00, 0x00, false, MDC_GENERAL_ACK },
	{ OP_TALK_REQUEST, 0x01, 0x01, true, MDC_OTHER },
	{ OP_TALK_REQUEST_2, 0x01, 0x01, true, MDC_OTHER },
};

static struct kind kind_of(const struct mdc_packet *packet)
{
	for (size_t i = 0; i < sizeof(kinds) / sizeof(kinds[0]); i++) {
		if (packet->opcode == kinds[i].opcode &&
		    packet->argument >= kinds[i].min_argument &&
		    packet->argument <= kinds[i].max_argument)
			return kinds[i];
	}
	return (struct kind){ .meaning = MDC_OTHER };
}

enum mdc_meaning mdc_packet_meaning(const struct mdc_packet *packet)
{
	return kind_of(packet).meaning;
}

bool mdc_packet_is_emergency(const struct mdc_packet *packet)
{
	return packet->opcode == OP_ALARM ||
	       (packet->opcode == OP_PTT_ID && packet->argument & ARG_EMERGENCY);
}

bool mdc_packet_wants_ack(const struct mdc_packet *packet)
{
	return kind_of(packet).wants_ack;
}

static struct mdc_packet single(uint8_t opcode, uint8_t argument, uint16_t unit)
{
	return (struct mdc_packet){ .opcode = opcode, .argument = argument, .unit = unit };
}

struct mdc_packet mdc_packet_leading_id(uint16_t unit, bool emergency)
{
	return single(OP_PTT_ID, ARG_LEADING | (emergency ? ARG_EMERGENCY : 0), unit);
}

struct mdc_packet mdc_packet_trailing_id(uint16_t unit, bool emergency)
{
	return single(OP_PTT_ID, emergency ? ARG_EMERGENCY : 0, unit);
}

struct mdc_packet mdc_packet_alarm(uint16_t unit)
{
	return single(OP_ALARM, ARG_LEADING, unit);
}

struct mdc_packet mdc_packet_status(uint16_t unit, uint8_t status)
{
	return single(OP_STATUS, status, unit);
}

struct mdc_packet mdc_packet_emergency_ack(uint16_t unit)
{
	return single(OP_EMERGENCY_ACK, 0, unit);
}

struct mdc_packet mdc_packet_general_ack(uint16_t unit)
{
	return single(OP_GENERAL_ACK, 0, unit);
}

unsigned int mdc_packet_blocks(const struct mdc_packet *packet)
{
	return packet->opcode == OP_DOUBLE || packet->opcode == OP_DOUBLE_2 ? 2 : 1;
}

uint16_t mdc_crc(const uint8_t *octets, size_t count)
{
	uint16_t crc = 0;

	for (size_t i = 0; i < count; i++) {
		crc ^= octets[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
	}
	return ~crc;
}

/* Where in the block a bit of the code word is sent. */
static unsigned int interleave(unsigned int index)
{
	return INTERLEAVE_COLUMNS * (index % INTERLEAVE_ROWS) + index / INTERLEAVE_ROWS;
}

static void encode_block(const uint8_t data[MDC_DATA_OCTETS], bool bits[MDC_BLOCK_BITS])
{
	uint64_t info = (uint64_t)mdc_crc(data, MDC_DATA_OCTETS) << 8 * MDC_DATA_OCTETS, parity;

	for (unsigned int i = 0; i < MDC_DATA_OCTETS; i++)
		info |= (uint64_t)data[i] << 8 * i;
	parity = mdc_convolution_parity(info);
	for (unsigned int n = 0; n < MDC_INFO_BITS; n++) {
		bits[interleave(n)] = info >> n & 1;
		bits[interleave(MDC_INFO_BITS + n)] = parity >> n & 1;
	}
}

size_t mdc_packet_encode(const struct mdc_packet *packet,
			 bool bits[MDC_MAX_BLOCKS * MDC_BLOCK_BITS])
{
	const uint8_t first[] = { packet->opcode, packet->argument, packet->unit >> 8,
				  packet->unit & 0xff };

	encode_block(first, bits);
	if (mdc_packet_blocks(packet) == 2)
		encode_block(packet->second, bits + MDC_BLOCK_BITS);
	return mdc_packet_blocks(packet) * MDC_BLOCK_BITS;
}

/* Only the likeliest word meets the CRC: trying runners-up would multiply the false packets. */
static int decode_block(uint8_t data[MDC_DATA_OCTETS], const float soft[MDC_BLOCK_BITS])
{
	float code[MDC_BLOCK_BITS];
	uint64_t info;

	for (unsigned int i = 0; i < MDC_BLOCK_BITS; i++)
		code[i] = soft[interleave(i)];
	info = mdc_convolution_decode(code, code + MDC_INFO_BITS);
	for (unsigned int i = 0; i < MDC_DATA_OCTETS; i++)
		data[i] = info >> 8 * i & 0xff;
	/* The octet after the CRC is ignored: radios put various values there. */
	return (info >> 8 * MDC_DATA_OCTETS & 0xffff) == mdc_crc(data, MDC_DATA_OCTETS) ? 0
											: -EBADMSG;
}

int mdc_packet_decode(struct mdc_packet *packet, const float *soft, unsigned int blocks)
{
	uint8_t first[MDC_DATA_OCTETS];

	if (!blocks || decode_block(first, soft))
		return -EBADMSG;
	*packet = single(first[0], first[1], first[2] << 8 | first[3]);
	if (mdc_packet_blocks(packet) == 1)
		return 0;
	if (blocks == 1)
		return -EAGAIN;
	return decode_block(packet->second, soft + MDC_BLOCK_BITS);
}
