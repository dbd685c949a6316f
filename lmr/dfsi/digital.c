#include "lmr/dfsi/digital.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/dfsi/frame_order.h"
#include "lmr/dfsi/identity.h"
#include "lmr/driver.h"
#include "state/clock.h"

#define MAX_HELD (LINK_MAX_ID_WAIT_MS / AUDIO_FRAME_MS + 1)

struct held_frame {
	struct dfsi_frame frame;
	int64_t came_ms;
};

struct dfsi_digital {
	struct link *link;
	const struct link_config *config;
	struct dfsi_order *order;
	struct dfsi_identity identity;
	struct imbe_decoder *decoder;
	unsigned int frames;
	bool decoder_holds_speech;

	bool released;
	struct link_talker talker; /* once released */
	unsigned int held_count;
	struct held_frame held[MAX_HELD];
	struct osmo_timer_list id_timer;
};

static struct link_talker known_talker(const struct dfsi_digital *digital)
{
	return dfsi_identity_talker(&digital->identity, digital->config->dfsi.peril_priority);
}

static bool is_silence(const uint8_t *imbe)
{
	size_t last = IMBE_FRAME_SIZE - 1;

	return !memcmp(imbe, imbe_silence, last) &&
	       !((imbe[last] ^ imbe_silence[last]) & ~DFSI_SYNC_BIT);
}

/*
 * Decodes a frame for the link. Barred speech goes as silence, so that the link knows that a radio
 * has the channel.
 */
static void pass_on(struct dfsi_digital *digital, const struct dfsi_frame *frame,
		    unsigned int age_ms)
{
	struct audio_frame audio = { 0 };
	bool clear = digital->talker.barrier == LINK_BARRIER_NONE;

	if (clear && frame->muted)
		imbe_decode(digital->decoder, imbe_silence, &(struct audio_frame){ 0 });
	else if (clear && frame->lost)
		imbe_decode_lost(digital->decoder, &audio);
	else if (clear)
		imbe_decode(digital->decoder, frame->imbe, &audio);
	digital->decoder_holds_speech = clear && !frame->muted && !is_silence(frame->imbe);
	link_received_held_audio(digital->link, 0, &digital->talker, &audio, age_ms);
	link_received_loss(digital->link, 0, frame->lost || frame->muted);
}

static void release(struct dfsi_digital *digital)
{
	osmo_timer_del(&digital->id_timer);
	digital->released = true;
	digital->talker = known_talker(digital);
	for (unsigned int i = 0; i < digital->held_count; i++)
		pass_on(digital, &digital->held[i].frame,
			clock_now_ms() - digital->held[i].came_ms);
	digital->held_count = 0;
	link_set_busy(digital->link, LINK_BUSY_IDENTIFYING, false);
}

/*
 * Releases the held frames once enough is known. After id-wait they go without the talker's ID, but
 * never without a sign that the speech is clear.
 */
static void release_if_due(void *data)
{
	struct dfsi_digital *digital = data;
	const struct dfsi_identity *identity = &digital->identity;
	bool waited = clock_now_ms() - digital->held[0].came_ms >= digital->config->id_wait_ms;

	if ((identity->has_control && identity->has_algorithm) ||
	    (waited && (identity->has_control || identity->has_algorithm)) ||
	    digital->held_count == MAX_HELD)
		release(digital);
}

static void hold(struct dfsi_digital *digital, const struct dfsi_frame *frame)
{
	digital->held[digital->held_count++] = (struct held_frame){ *frame, clock_now_ms() };
	if (digital->held_count == 1) {
		link_set_busy(digital->link, LINK_BUSY_IDENTIFYING, true);
		clock_timer_start(&digital->id_timer, digital->config->id_wait_ms);
	}
	release_if_due(digital);
}

static void end_over(struct dfsi_digital *digital)
{
	/* The transmitter must not take the channel in between. */
	link_set_busy(digital->link, LINK_BUSY_IDENTIFYING, true);
	link_received_unkey(digital->link, 0);
	digital->released = false;
}

static void on_frame(void *user, unsigned int place, const struct dfsi_frame *frame)
{
	static const struct dfsi_frame missing = { .lost = true };
	struct dfsi_digital *digital = user;
	bool taken_over = dfsi_identity_frame(&digital->identity, place, frame);
	struct link_talker talker = known_talker(digital);

	digital->frames++;
	if (digital->released && (taken_over || talker.talkgroup != digital->talker.talkgroup))
		end_over(digital);
	digital->talker = talker;
	if (digital->released)
		pass_on(digital, frame ? frame : &missing, 0);
	else
		hold(digital, frame ? frame : &missing);
}

void dfsi_digital_take(struct dfsi_digital *digital, const struct dfsi_block *block)
{
	if (block->type == DFSI_IMBE) {
		dfsi_order_push(digital->order, &block->frame);
		return;
	}
	dfsi_order_from_start(digital->order);
	dfsi_identity_header(&digital->identity, block);
}

bool dfsi_digital_is_under_way(const struct dfsi_digital *digital)
{
	return digital->frames > DFSI_LDU_FRAMES / 2;
}

void dfsi_digital_finish(struct dfsi_digital *digital, bool signalled)
{
	struct dfsi_frame silence = { 0 };

	dfsi_order_flush(digital->order);
	if (digital->held_count)
		release(digital);
	if (!signalled || !digital->decoder_holds_speech)
		return;
	memcpy(silence.imbe, imbe_silence, IMBE_FRAME_SIZE);
	for (int i = 0; i < IMBE_DECODER_FLUSH_FRAMES; i++)
		pass_on(digital, &silence, 0);
}

static int digital_destroy(struct dfsi_digital *digital)
{
	osmo_timer_del(&digital->id_timer);
	return 0;
}

struct dfsi_digital *dfsi_digital_new(void *ctx, struct link *link,
				      const struct link_config *config)
{
	struct dfsi_digital *digital = talloc_zero(ctx, struct dfsi_digital);

	OSMO_ASSERT(digital);
	digital->link = link;
	digital->config = config;
	digital->order = dfsi_order_new(digital, on_frame, digital);
	digital->decoder = imbe_decoder_new(digital);
	osmo_timer_setup(&digital->id_timer, release_if_due, digital);
	talloc_set_destructor(digital, digital_destroy);
	return digital;
}
