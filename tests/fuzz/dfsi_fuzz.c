/* DFSI control and voice through the driver. The first octet picks the link's settings. */
#include <osmocom/core/bits.h>

#include "lmr/dfsi/blocks.h"
#include "lmr/dfsi/control_msg.h"
#include "lmr/p25/code_words.h"
#include "media/rtp/rtp.h"
#include "tests/fuzz/rig/link.h"
#include "tests/support/p25_air.h"

enum {
	ANALOG = 1,
	SELECTS_CHANNEL = 2,
	ANY_NAC = 4,
	HALF_DUPLEX = 8
};

void fuzz_one(void *ctx, struct bytes input)
{
	struct link_config config = link_rig_config(LINK_DFSI);
	uint8_t settings = take_octet(&input);

	config.dfsi.mode = settings & ANALOG ? DFSI_MODE_ANALOG : DFSI_MODE_DIGITAL;
	config.dfsi.channel = settings & SELECTS_CHANNEL;
	if (settings & ANY_NAC)
		config.dfsi.receive_nac = P25_NAC_ANY;
	config.duplex = settings & HALF_DUPLEX ? LINK_DUPLEX_HALF : LINK_DUPLEX_FULL;
	link_rig_play(ctx, &config, input);
}

static void seed_control(uint8_t step, struct dfsi_msg msg)
{
	uint8_t packet[DFSI_MAX_MESSAGE];

	link_rig_seed(step, packet, dfsi_msg_encode(packet, &msg));
}

static void seed_connection(uint8_t settings)
{
	struct dfsi_msg request = { .id = DFSI_CONNECT, .version = DFSI_VERSION, .tag = 1 };
	struct dfsi_msg answer = dfsi_msg_answer(&request, DFSI_DONE);

	seed_octet(settings);
	answer.voice_port = 50007;
	seed_control(0, answer);
	request.id = DFSI_SELECT_CHANNEL;
	request.tag++;
	seed_control(0, dfsi_msg_answer(&request, DFSI_DONE));
}

static uint8_t packet[RTP_HEADER_SIZE + AIR_MAX_PAYLOAD];
static uint8_t *const payload = packet + RTP_HEADER_SIZE;

static void seed_voice(uint8_t step, size_t length)
{
	static struct rtp_source source = { .in_talkspurt = true };

	rtp_source_next(&source, packet, DFSI_PAYLOAD_TYPE, AUDIO_FRAME_SAMPLES);
	link_rig_seed(step | STEP_SECOND_SOCKET, packet, RTP_HEADER_SIZE + length);
}

static void seed_block(uint8_t step, struct dfsi_block block)
{
	seed_voice(step, dfsi_payload_encode(payload, &block, 1));
}

static void seed_call(uint8_t settings, uint8_t options, bool with_header)
{
	struct air_call call = air_call(1234, 101, options);

	seed_connection(settings);
	seed_voice(0, air_start(payload, &call));
	for (unsigned int part = 0; with_header && part < 2; part++)
		seed_voice(0, air_header(payload, &call, part));
	for (size_t i = 0; i < DFSI_SUPERFRAME_FRAMES + 2; i++)
		seed_voice(STEP_20_MS, air_frame(payload, &call, i, imbe_silence));
	seed_block(0, (struct dfsi_block){ .type = DFSI_END });
	seed_end();
}

void fuzz_seeds(void *ctx)
{
	uint8_t alarm[2 + P25_BLOCK_SIZE] = { 0 }, samples[AUDIO_FRAME_SAMPLES] = { 0 };

	(void)ctx;
	seed_call(0, AIR_NORMAL, true);
	seed_call(SELECTS_CHANNEL, AIR_EMERGENCY, false);
	seed_call(ANY_NAC, AIR_ENCRYPTED, true);
	for (int settings = 0; settings <= ANALOG; settings++) {
		seed_connection(settings);
		p25_alarm_encode(alarm + 2, &(struct p25_alarm){ 1234, 101 });
		seed_control(0, (struct dfsi_msg){ .id = DFSI_SINGLE_BLOCK,
						   .body = alarm,
						   .body_length = sizeof(alarm) });
		seed_control(STEP_TRANSMIT, (struct dfsi_msg){ .id = DFSI_HEARTBEAT });
		seed_block(STEP_TRANSMIT | STEP_20_MS,
			   (struct dfsi_block){ .type = DFSI_START_ACK });
		seed_block(9, (struct dfsi_block){ .type = DFSI_START });
		seed_block(STEP_20_MS,
			   (struct dfsi_block){ .type = DFSI_G711, .samples = samples });
		seed_control(0, (struct dfsi_msg){ .id = DFSI_DISCONNECT });
		seed_end();
	}
}
