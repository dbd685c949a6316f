#include "tests/support/p25_air.h"

#include <osmocom/core/bits.h>
#include <spandsp.h>
#include <string.h>

static const uint8_t control_generator[] = { 0x01, 0x39, 0x05, 0x2d, 0x03, 0x39, 0x1c,
					     0x30, 0x09, 0x3c, 0x02, 0x21, 0x28 };
static const uint8_t sync_generator[] = { 0x01, 0x37, 0x3d, 0x25, 0x30, 0x2f, 0x14, 0x06, 0x16 };
static const uint8_t header_generator[] = { 0x01, 0x1c, 0x1d, 0x02, 0x13, 0x11, 0x17, 0x12, 0x1b,
					    0x34, 0x22, 0x05, 0x3b, 0x29, 0x26, 0x3b, 0x30 };

static uint8_t multiply(unsigned int a, unsigned int b)
{
	unsigned int product = 0;

	for (; b; b >>= 1, a = a & 0x20 ? a << 1 ^ 0x43 : a << 1)
		product ^= b & 1 ? a : 0;
	return product;
}

static void regroup(uint8_t *out, size_t out_bits, const uint8_t *in, size_t in_bits, size_t bits)
{
	memset(out, 0, bits / out_bits);
	for (size_t i = 0; i < bits; i++)
		out[i / out_bits] |= (in[i / in_bits] >> (in_bits - 1 - i % in_bits) & 1)
				     << (out_bits - 1 - i % out_bits);
}

/* The word must be zero after its data. */
static void add_parity(uint8_t *word, size_t symbols, const uint8_t *generator, size_t terms)
{
	uint8_t coded[36], rest[36];
	size_t data = symbols - (terms - 1);

	regroup(coded, 6, word, 8, symbols * 6);
	memcpy(rest, coded, symbols);
	for (size_t i = 0; i < data; i++) {
		for (size_t j = 1; j < terms; j++)
			rest[i + j] ^= multiply(rest[i], generator[j]);
	}
	memcpy(coded + data, rest + data, terms - 1);
	regroup(word, 8, coded, 6, symbols * 6);
}

static void make_word(uint8_t word[18], const struct air_call *call, bool second_ldu)
{
	memset(word, 0, 18);
	if (second_ldu) {
		word[9] = call->algorithm;
		add_parity(word, 24, sync_generator, sizeof(sync_generator));
		return;
	}
	word[0] = call->opcode;
	word[1] = call->mfid;
	word[2] = call->options;
	osmo_store16be(call->talkgroup, word + 4);
	osmo_store32be_ext(call->source, word + 6, 3);
	add_parity(word, 24, control_generator, sizeof(control_generator));
}

static void make_header(uint8_t symbols[36], const struct air_call *call)
{
	uint8_t word[27] = { [10] = call->algorithm };

	osmo_store16be(call->talkgroup, word + 13);
	add_parity(word, 36, header_generator, sizeof(header_generator));
	regroup(symbols, 6, word, 8, 36 * 6);
}

static size_t frame_length(size_t number)
{
	return number % 9 < 2 ? 14 : number % 9 < 8 ? 18 : 17;
}

struct air_call air_call(uint32_t source, uint16_t talkgroup, uint8_t options)
{
	return (struct air_call){ .nac = AIR_NAC,
				  .options = options,
				  .talkgroup = talkgroup,
				  .source = source,
				  .algorithm = AIR_CLEAR };
}

size_t air_start(uint8_t *out, const struct air_call *call)
{
	memcpy(out, (uint8_t[]){ 0x41, 0x89, call->nac >> 4, (uint8_t)(call->nac << 4), 0 }, 5);
	return 5;
}

static size_t wrap(uint8_t *out, const struct air_call *call, uint8_t header, const uint8_t *block,
		   size_t length, uint8_t unit)
{
	size_t at = 2 + call->repeats_start;

	memcpy(out, (uint8_t[]){ 0x41 + call->repeats_start, header, 0x89 }, 3);
	memcpy(out + at, block, length);
	osmo_store16be(call->nac << 4 | unit, out + at + length);
	out[at + length + 2] = 0;
	return at + length + 3 * call->repeats_start;
}

size_t air_header(uint8_t *out, const struct air_call *call, unsigned int part)
{
	uint8_t symbols[36], block[22] = { 0x60 + part };

	make_header(symbols, call);
	memcpy(block + 1, symbols + 18 * part, 18);
	return wrap(out, call, 0x86 + part, block, sizeof(block), 0);
}

size_t air_frame(uint8_t *out, const struct air_call *call, size_t number, const uint8_t *imbe)
{
	uint8_t word[18], block[18] = { 0x62 + number % 18 };

	make_word(word, call, number % 18 >= 9);
	memcpy(block + 1, imbe, 11);
	if (frame_length(number) == 18)
		memcpy(block + 14, word + 3 * (number % 9 - 2), 3);
	return wrap(out, call, 0x80, block, frame_length(number), number % 18 < 9 ? 0x5 : 0xa);
}

static void hear_header(struct air_stream *stream, const uint8_t *block, unsigned int part)
{
	uint8_t word[27], wanted[36];
	struct air_call call;

	assert_int_equal(stream->header_parts++, part);
	assert_int_equal(block[0], 0x60 + part);
	memcpy(stream->header + 18 * part, block + 1, 18);
	if (!part)
		return;
	regroup(word, 8, stream->header, 6, 36 * 6);
	stream->header_talkgroup = osmo_load16be(word + 13);
	assert_int_not_equal(stream->header_talkgroup, 0);
	call = air_call(0, stream->header_talkgroup, 0);
	make_header(wanted, &call);
	assert_memory_equal(stream->header, wanted, 36);
}

static void hear_frame(struct air_stream *stream, const uint8_t *block)
{
	size_t number = stream->count++;
	uint8_t wanted[18];

	assert_int_equal(stream->header_parts, 2);
	assert_int_equal(block[0], 0x62 + number % 18);
	assert_int_equal(block[12], 0);
	memcpy(stream->imbe[number], block + 1, 11);
	if (frame_length(number) == 18)
		memcpy(stream->word + 3 * (number % 9 - 2), block + 14, 3);
	if (number % 9 != 7)
		return;
	if (number % 18 == 7)
		stream->last = air_call(osmo_load32be(stream->word + 5) & 0xffffff,
					osmo_load16be(stream->word + 4), stream->word[2]);
	if (number == 7)
		stream->first = stream->last;
	make_word(wanted, &stream->last, number % 18 != 7);
	assert_memory_equal(stream->word, wanted, 18);
	assert_int_equal(stream->last.talkgroup, stream->header_talkgroup);
}

/* Returns the block's length. */
static size_t hear_block(struct air_listener *listener, uint8_t header, const uint8_t *block)
{
	struct air_stream *stream = &listener->streams[listener->count ? listener->count - 1 : 0];

	if (header == 0x8e) {
		listener->acknowledgements++;
		return 0;
	}
	/* The end of a stream that an outage cut short may follow the reconnection. */
	if (header == 0x8a && !listener->count)
		return 0;
	assert_true(listener->count && stream->count < AIR_MAX_FRAMES);
	if (header == 0x8a) {
		assert_true(listener->is_analog || stream->count % 9 == 0);
		stream->ends++;
		return 0;
	}
	assert_int_equal(stream->ends, 0);
	if (header == 0x89) {
		stream->starts++;
		stream->nac = osmo_load16be(block) >> 4;
		return 3;
	}
	assert_int_equal(listener->is_analog, header == 0x00);
	if (header == 0x86 || header == 0x87) {
		hear_header(stream, block, header - 0x86);
		return 22;
	}
	if (header == 0x80) {
		hear_frame(stream, block);
		return frame_length(stream->count - 1);
	}
	assert_int_equal(header, 0x00);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		stream->analog[stream->count].samples[i] = ulaw_to_linear(block[i]);
	stream->count++;
	return AUDIO_FRAME_SAMPLES;
}

bool air_listen(struct air_listener *listener, const uint8_t *packet, size_t length)
{
	const uint8_t *headers = packet + 13;
	size_t count = packet[12] & 0x3f, at = 13 + count;
	bool is_voice = headers[0] == 0x80 || headers[0] == 0x00;

	assert_int_equal(osmo_load16be(packet), 0x8064);
	assert_int_equal(osmo_load32be(packet + 8), listener->ssrc);
	assert_int_equal(packet[12] & 0xc0, is_voice ? 0xc0 : 0x40);
	if (listener->started)
		assert_int_equal(osmo_load16be(packet + 2), (uint16_t)(listener->sequence + 1));
	if (listener->started && is_voice)
		assert_int_equal(osmo_load32be(packet + 4), listener->timestamp);
	listener->started = true;
	listener->sequence = osmo_load16be(packet + 2);
	listener->timestamp = osmo_load32be(packet + 4) + (is_voice ? 160 : 0);

	if (headers[0] == 0x89) {
		assert_true(!listener->count || listener->streams[listener->count - 1].ends);
		assert_true(listener->count++ < AIR_MAX_STREAMS);
	}
	for (size_t i = 0; i < count; i++)
		at += hear_block(listener, headers[i], packet + at);
	assert_int_equal(at, length);
	return memchr(headers, 0x89, count);
}

struct wav_clip *air_decode(void *ctx, const struct air_stream *stream)
{
	struct imbe_clip clip = { talloc_memdup(ctx, stream->imbe, sizeof(stream->imbe)),
				  stream->count };

	return vocoder_decode(ctx, &clip);
}
