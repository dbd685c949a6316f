/*
 * MDC-1200, from sound to a link's events. Mutation would never find a CRC in raw samples, so the
 * input is a list of sounds: each record is an octet that gives the kind, and what it needs.
 */
#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"
#include "lmr/usrp_packet.h"
#include "tests/fuzz/rig/link.h"
#include "tests/fuzz/rig/sound.h"

#define MAX_FRAMES 80

enum {
	BURST,
	SAMPLES,
	SPEECH,
	UNKEY,
	SOFT_BITS,
	KINDS
};

static unsigned int frames_sent;

static void send_frame(const struct audio_frame *frame)
{
	uint8_t packet[USRP_VOICE_SIZE];

	link_rig_step(STEP_20_MS,
		      (struct bytes){ packet, usrp_encode_voice(packet, frames_sent++, 0, frame) });
}

static struct mdc_packet take_packet(struct bytes *record)
{
	struct mdc_packet packet = { 0 };

	packet.opcode = take_octet(record);
	packet.argument = take_octet(record);
	packet.unit = take_octet(record) << 8;
	packet.unit |= take_octet(record);
	for (size_t i = 0; mdc_packet_blocks(&packet) == 2 && i < MDC_DATA_OCTETS; i++)
		packet.second[i] = take_octet(record);
	return packet;
}

/* After the packet come its level, a shift in samples, and noise that is repeated over it. */
static void send_burst(struct bytes record)
{
	struct audio_frame frames[MDC_MAX_FRAMES], out = { 0 };
	struct mdc_packet packet = take_packet(&record);
	int count = mdc_modulate(&packet, 1 + take_octet(&record) * 128, frames);
	size_t used = take_octet(&record) % AUDIO_FRAME_SAMPLES;

	OSMO_ASSERT(count > 0);
	for (int i = 0; i < count * AUDIO_FRAME_SAMPLES; i++) {
		int sample = frames[i / AUDIO_FRAME_SAMPLES].samples[i % AUDIO_FRAME_SAMPLES];

		if (record.length)
			sample += (int8_t)record.data[i % record.length] * 128;
		out.samples[used++] = OSMO_MAX(INT16_MIN, OSMO_MIN(sample, INT16_MAX));
		if (used == AUDIO_FRAME_SAMPLES) {
			send_frame(&out);
			out = (struct audio_frame){ 0 };
			used = 0;
		}
	}
	send_frame(&out);
}

/* After the packet comes damage to each bit. With none, the packet must come back. */
static void decode_bits(struct bytes record)
{
	struct mdc_packet packet = take_packet(&record), again;
	bool bits[MDC_MAX_BLOCKS * MDC_BLOCK_BITS], damaged = record.length;
	size_t count = mdc_packet_encode(&packet, bits);
	float soft[ARRAY_SIZE(bits)];
	int rc;

	for (size_t i = 0; i < count; i++)
		soft[i] = (bits[i] ? 1.0F : -1.0F) + (float)(int8_t)take_octet(&record) / 32;
	rc = mdc_packet_decode(&again, soft, count / MDC_BLOCK_BITS);
	OSMO_ASSERT(damaged || (!rc && !memcmp(&packet, &again, sizeof(packet))));
}

static void play(struct bytes record)
{
	struct audio_frame frame = { 0 };

	switch (take_octet(&record) % KINDS) {
	case BURST:
		send_burst(record);
		break;
	case SAMPLES:
		memcpy(&frame, record.data, OSMO_MIN(record.length, sizeof(frame)));
		send_frame(&frame);
		break;
	case SPEECH:
		for (unsigned int left = take_octet(&record) % 48; left; left--) {
			frame = sound_vowel(frames_sent);
			send_frame(&frame);
		}
		break;
	case UNKEY:
		send_frame(NULL);
		break;
	default:
		decode_bits(record);
	}
}

void fuzz_one(void *ctx, struct bytes input)
{
	struct link_config config = link_rig_config(LINK_USRP);
	uint8_t settings = take_octet(&input);
	struct bytes record;

	config.signalling = LINK_SIGNALLING_MDC1200 | (settings & LINK_SIGNALLING_DTMF);
	config.hide_bursts = settings & 1;
	config.id_wait_ms = (settings >> 2 & 3) * 400;
	frames_sent = 0;
	link_rig_open(ctx, &config);
	while (frames_sent < MAX_FRAMES && take_record(&input, &record))
		play(record);
	link_rig_close();
}

void fuzz_seeds(void *ctx)
{
	const struct mdc_packet packets[] = {
		mdc_packet_leading_id(0x1234, false),
		mdc_packet_trailing_id(0x1234, true),
		mdc_packet_alarm(0x1234),
		mdc_packet_status(0x1234, 1),
		mdc_packet_emergency_ack(0x1234),
		{ .opcode = 0x35, .argument = 0x89 },
	};

	(void)ctx;
	for (const struct mdc_packet *at = packets; at < packets + ARRAY_SIZE(packets); at++) {
		const uint8_t burst[] = {
			at->opcode, at->argument, 0x12, 0x34, 64, 3, 1, 2, 64, 0
		};

		seed_octet(9);
		link_rig_seed(BURST, burst, mdc_packet_blocks(at) == 2 ? 10 : 6);
		link_rig_seed(SPEECH, "\4", 1);
		link_rig_seed(SAMPLES, burst, sizeof(burst));
		link_rig_seed(UNKEY, "", 0);
		link_rig_seed(SOFT_BITS, burst, 4);
		seed_end();
	}
}
