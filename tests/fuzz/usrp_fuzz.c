/* USRP datagrams through the driver. The first octet picks the link's settings. */
#include "lmr/usrp_packet.h"
#include "tests/fuzz/rig/link.h"
#include "tests/fuzz/rig/sound.h"

void fuzz_one(void *ctx, struct bytes input)
{
	struct link_config config = link_rig_config(LINK_USRP);
	uint8_t settings = take_octet(&input);

	config.usrp.talkgroup_from = (settings & 3) % 3;
	config.duplex = settings & 4 ? LINK_DUPLEX_HALF : LINK_DUPLEX_FULL;
	config.signalling = settings & 8 ? LINK_SIGNALLING_DTMF : 0;
	config.usrp.metadata = (settings >> 4 & 3) % 3;
	config.supervision_ms = settings & 64 ? 1000 : config.supervision_ms;
	link_rig_play(ctx, &config, input);
}

void fuzz_seeds(void *ctx)
{
	static const uint8_t order[] = { 1, 2, 4, 3, 6 };
	static const char digits[] =
		"USRP\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\0\0\0\0*1";
	struct usrp_info info = { .source = 1234, .talkgroup = 101 };
	uint8_t packet[USRP_VOICE_SIZE];

	(void)ctx;
	for (unsigned int kind = 0; kind < 4; kind++) {
		seed_octet(kind * 0x15 | 8);
		link_rig_seed(kind & 2 ? STEP_TRANSMIT : 0, packet,
			      usrp_encode_text(packet, 0, "REG:DVSWITCH"));
		link_rig_seed(0, packet, usrp_encode_info(packet, 0, &info, "Engine", kind & 1));
		for (unsigned int i = 0; i < ARRAY_SIZE(order); i++) {
			struct audio_frame frame = sound_vowel(i);

			link_rig_seed(STEP_20_MS, packet,
				      usrp_encode_voice(packet, order[i], 101, &frame));
		}
		link_rig_seed(0, digits, sizeof(digits) - 1);
		link_rig_seed(STEP_20_MS, packet, usrp_encode_voice(packet, 7, 101, NULL));
		seed_end();
	}
}
