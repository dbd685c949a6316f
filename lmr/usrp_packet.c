#include "lmr/usrp_packet.h"

#include <osmocom/core/bits.h>
#include <spandsp.h>
#include <string.h>

#include "lmr/malformed.h"

enum {
	AT_SEQUENCE = 4,
	AT_KEY = 15,
	AT_TALKGROUP = 16,
	AT_TYPE = 20,
};

enum {
	TYPE_VOICE,
	TYPE_DTMF,
	TYPE_TEXT,
	TYPE_PING,
	TYPE_TLV,
	TYPE_ADPCM,
	TYPE_ULAW,
};

/* SET_INFO, counted from its tag. */
enum {
	INFO_TAG = 8,
	INFO_AT_LENGTH = 1,
	INFO_AT_SOURCE = 2,
	INFO_AT_TALKGROUP = 9,
	INFO_AT_COLOUR = 13,
	INFO_AT_TEXT = 14,
	INFO_MAX_TEXT = 200,
};

static const uint8_t magic[4] = { 'U', 'S', 'R', 'P' };

static int decode_voice(struct usrp_packet *packet, bool keyed, bool ulaw, const uint8_t *body,
			size_t length, const char **why)
{
	if (!length) {
		packet->kind = USRP_END;
		return 0;
	}
	if (length != (ulaw ? 1 : 2) * (size_t)AUDIO_FRAME_SAMPLES)
		return malformed_because(why, "a USRP voice packet that is not 20 ms long");
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		packet->audio.samples[i] =
			(int16_t)(ulaw ? ulaw_to_linear(body[i]) : osmo_load16le(body + 2 * i));
	packet->kind = keyed ? USRP_VOICE : USRP_LAST_VOICE;
	return 0;
}

static int decode_data(struct usrp_packet *packet, const uint8_t *body, size_t length,
		       const char **why)
{
	static const char hello[] = "REG:DVSWITCH";

	if (length >= strlen(hello) && !memcmp(body, hello, strlen(hello)))
		packet->kind = USRP_REGISTER;
	if (!length || body[0] != INFO_TAG)
		return 0;
	if (length < INFO_AT_TEXT)
		return malformed_because(why, "USRP talker metadata that is cut short");
	packet->kind = USRP_SET_INFO;
	packet->info =
		(struct usrp_info){ .source = osmo_load32be_ext_2(body + INFO_AT_SOURCE, 3),
				    .talkgroup = osmo_load32be_ext_2(body + INFO_AT_TALKGROUP, 3),
				    .private_call = body[INFO_AT_COLOUR] & 0x80 };
	return 0;
}

int usrp_decode(struct usrp_packet *packet, const uint8_t *data, size_t length, const char **why)
{
	uint32_t type;

	if (length < USRP_HEADER_SIZE || memcmp(data, magic, sizeof(magic)) != 0)
		return malformed_because(why, "not a USRP packet");
	packet->kind = USRP_OTHER;
	packet->sequence = osmo_load32be(data + AT_SEQUENCE);
	packet->header_talkgroup = osmo_load32be(data + AT_TALKGROUP);

	type = osmo_load32le(data + AT_TYPE);
	switch (type) {
	case TYPE_DTMF:
		packet->kind = USRP_DIGITS;
		return 0;
	case TYPE_PING:
		return 0;
	case TYPE_TEXT:
	case TYPE_TLV:
		return decode_data(packet, data + USRP_HEADER_SIZE, length - USRP_HEADER_SIZE, why);
	case TYPE_ADPCM:
		return malformed_because(why, "USRP voice in ADPCM: set the peer to 16-bit PCM");
	default:
		/* One peer leaves most of the header uninitialised, so any other type is voice. */
		return decode_voice(packet, data[AT_KEY], type == TYPE_ULAW,
				    data + USRP_HEADER_SIZE, length - USRP_HEADER_SIZE, why);
	}
}

static uint8_t *encode_header(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, uint8_t type)
{
	memset(out, 0, USRP_VOICE_SIZE);
	memcpy(out, magic, sizeof(magic));
	osmo_store32be(sequence, out + AT_SEQUENCE);
	out[AT_TYPE] = type;
	return out + USRP_HEADER_SIZE;
}

size_t usrp_encode_voice(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, uint32_t talkgroup,
			 const struct audio_frame *frame)
{
	uint8_t *body = encode_header(out, sequence, TYPE_VOICE);

	osmo_store32be(talkgroup, out + AT_TALKGROUP);
	if (!frame)
		return USRP_HEADER_SIZE;
	out[AT_KEY] = 1;
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		osmo_store16le(frame->samples[i], body + 2 * i);
	return USRP_VOICE_SIZE;
}

size_t usrp_encode_info(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence,
			const struct usrp_info *info, const char *name, bool padded)
{
	uint8_t *body = encode_header(out, sequence, TYPE_TEXT);
	size_t name_length = strnlen(name, INFO_MAX_TEXT);
	size_t length = INFO_AT_TEXT + name_length + 1;

	body[0] = INFO_TAG;
	body[INFO_AT_LENGTH] = length - 2;
	osmo_store32be_ext(info->source, body + INFO_AT_SOURCE, 3);
	osmo_store32be_ext(info->talkgroup, body + INFO_AT_TALKGROUP, 3);
	memcpy(body + INFO_AT_TEXT, name, name_length);
	return padded ? USRP_VOICE_SIZE : USRP_HEADER_SIZE + length;
}

size_t usrp_encode_text(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, const char *text)
{
	size_t length = strnlen(text, INFO_MAX_TEXT);

	memcpy(encode_header(out, sequence, TYPE_TEXT), text, length);
	return USRP_HEADER_SIZE + length;
}
