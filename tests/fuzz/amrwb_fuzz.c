/*
 * AMR-WB over RTP, through the reorder buffer and the decoder. The first octet picks the packing
 * and the wait for late packets. Each record is an octet for the time before it, and a datagram.
 */
#include "media/amrwb/codec.h"
#include "media/amrwb/receiver.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/sound.h"

/* Comfort noise is decoded for as long as time passes, which is slow and finds nothing new. */
#define MAX_FRAMES 150
#define INAUDIBLE 0x80
#define LAST 0x40

static void on_audio(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	OSMO_ASSERT(audio_level_dbfs(frame) <= 0.1F && content <= AMRWB_CONTENT_CONCEALMENT);
	++*(unsigned int *)user;
}

/* What one packing accepts, the other carries unchanged. */
static void check_payload(const struct rtp_packet *packet, bool octet_aligned)
{
	uint8_t first[AMRWB_MAX_PAYLOAD], second[AMRWB_MAX_PAYLOAD];
	struct amrwb_payload payload, again;
	size_t length;

	if (amrwb_payload_decode(&payload, packet->payload, packet->length, octet_aligned))
		return;
	OSMO_ASSERT(payload.count >= 1 && payload.count <= AMRWB_MAX_FRAMES);
	length = amrwb_payload_encode(first, &payload, !octet_aligned);
	OSMO_ASSERT(!amrwb_payload_decode(&again, first, length, !octet_aligned));
	OSMO_ASSERT(again.count == payload.count && again.mode_request == payload.mode_request);
	OSMO_ASSERT(amrwb_payload_encode(second, &again, !octet_aligned) == length);
	OSMO_ASSERT(!memcmp(first, second, length));
}

void fuzz_one(void *ctx, struct bytes input)
{
	uint8_t settings = take_octet(&input);
	unsigned int frames = 0, at_finish;
	struct amrwb_receiver *receiver =
		amrwb_receiver_new(ctx, (settings >> 1 & 3) * 40, on_audio, &frames);
	struct bytes record;

	amrwb_receiver_configure(receiver, settings & 1);
	while (frames < MAX_FRAMES && take_record(&input, &record)) {
		uint8_t step = take_octet(&record);
		struct rtp_packet packet;

		fuzz_pass_time(OSMO_MIN(fuzz_wait_ms(step), 1500));
		if (rtp_decode(&packet, record.data, record.length))
			continue;
		OSMO_ASSERT(packet.length <= RTP_MAX_PAYLOAD && packet.payload >= record.data &&
			    packet.payload + packet.length <= record.data + record.length);
		check_payload(&packet, settings & 1);
		amrwb_receiver_put(receiver, &packet, !(step & INAUDIBLE));
		if (step & LAST)
			amrwb_receiver_finish(receiver);
	}
	amrwb_receiver_finish(receiver);
	at_finish = frames;
	fuzz_pass_time(1000);
	OSMO_ASSERT(frames == at_finish);
}

void fuzz_seeds(void *ctx)
{
	static const uint8_t order[] = { 1, 2, 4, 3, 3, 7, 8 };
	struct amrwb_encoder *encoder = amrwb_encoder_new(ctx);

	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		seed_octet(2 | (mode & 1));
		for (unsigned int i = 0; i < ARRAY_SIZE(order); i++) {
			struct amrwb_payload payload = { AMRWB_NO_REQUEST,
							 1 + mode / 8,
							 { { 0 } } };
			struct rtp_source source = { .ssrc = 1,
						     .sequence = order[i],
						     .timestamp = order[i] * AMRWB_FRAME_TICKS,
						     .in_talkspurt = true };
			struct audio_frame frame = sound_vowel(i);
			uint8_t packet[RTP_HEADER_SIZE + AMRWB_MAX_PAYLOAD];

			amrwb_encode(encoder, &frame, mode, &payload.frames[0]);
			if (order[i] == 7)
				payload.frames[0].type = AMRWB_SID;
			rtp_source_next(&source, packet, 97, AMRWB_FRAME_TICKS);
			seed_octet(order[i] == 8 ? 5 : 1);
			seed_add(packet,
				 RTP_HEADER_SIZE + amrwb_payload_encode(packet + RTP_HEADER_SIZE,
									&payload, mode & 1));
			seed_text(FUZZ_SEPARATOR);
		}
		seed_end();
	}
}
