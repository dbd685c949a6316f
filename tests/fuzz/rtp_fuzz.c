/* G.711 in RTP through the plain RTP link's driver. The first octet picks the link's settings. */
#include <osmocom/core/bits.h>

#include "lmr/g711_stream.h"
#include "lmr/vox.h"
#include "tests/fuzz/rig/link.h"
#include "tests/fuzz/rig/sound.h"

#define TELEPHONE_EVENT 101

void fuzz_one(void *ctx, struct bytes input)
{
	static const uint32_t pre_rolls_ms[] = { 0, 30, 200, VOX_MAX_PRE_ROLL_MS };
	struct link_config config = link_rig_config(LINK_RTP);
	uint8_t settings = take_octet(&input);

	config.rtp.law = settings & 1 ? G711_PCMA : G711_PCMU;
	config.rtp.keying = settings & 2 ? RTP_KEYING_VOICE : RTP_KEYING_PACKETS;
	config.rtp.voice_threshold_dbfs = -40;
	config.duplex = settings & 4 ? LINK_DUPLEX_HALF : LINK_DUPLEX_FULL;
	config.signalling = settings & 8 ? LINK_SIGNALLING_DTMF | LINK_SIGNALLING_MDC1200 : 0;
	config.rtp.pre_roll_ms = pre_rolls_ms[settings >> 4 & 3];
	config.supervision_ms = settings & 64 ? 1000 : config.supervision_ms;
	/* The rig's stranger becomes a second sender. */
	if (settings & 128)
		address_parse(&config.accept_from.hosts[config.accept_from.count++], "127.0.0.3:1");
	link_rig_play(ctx, &config, input);
}

static void seed_packet(uint8_t step, uint8_t type, uint16_t sequence, size_t length)
{
	uint8_t packet[RTP_HEADER_SIZE + AUDIO_FRAME_SAMPLES] = { 0x80, type };
	struct audio_frame frame = sound_vowel(sequence);

	osmo_store16be(sequence, packet + 2);
	osmo_store32be(sequence * AUDIO_FRAME_SAMPLES, packet + 4);
	osmo_store32be(0x11223344, packet + 8);
	g711_pack(packet + RTP_HEADER_SIZE, &frame, type == G711_PCMA ? type : G711_PCMU);
	link_rig_seed(step, packet, RTP_HEADER_SIZE + length);
}

void fuzz_seeds(void *ctx)
{
	static const uint8_t order[] = { 1, 2, 4, 3, 6, 7, 8 };

	(void)ctx;
	for (unsigned int kind = 0; kind < 4; kind++) {
		uint8_t law = kind & 1 ? G711_PCMA : G711_PCMU;

		seed_octet(kind * 0x55);
		seed_packet(kind & 2 ? STEP_TRANSMIT : 0, TELEPHONE_EVENT, 0, 4);
		for (unsigned int i = 0; i < ARRAY_SIZE(order); i++)
			seed_packet(STEP_20_MS, law, order[i], AUDIO_FRAME_SAMPLES);
		seed_packet(STEP_20_MS, law, 9, AUDIO_FRAME_SAMPLES / 2);
		seed_packet(STEP_STRANGER, law, 100, AUDIO_FRAME_SAMPLES);
		seed_end();
	}
}
