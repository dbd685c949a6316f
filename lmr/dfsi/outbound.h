/*
 * The streams that go to the station: start, header, whole LDUs or G.711, and end. After an unkey
 * the link is busy until the last LDU has been filled out. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"

/* Sends these blocks as one packet. */
typedef void dfsi_output_fn(void *user, const struct dfsi_block *blocks, unsigned int count);

struct dfsi_outbound;

/* Makes the object, which `ctx` owns. The configuration must outlive it. */
struct dfsi_outbound *dfsi_outbound_new(void *ctx, struct link *link,
					const struct link_config *config, dfsi_output_fn *output,
					void *user);

/* Starts a stream for this talker. */
void dfsi_outbound_key(struct dfsi_outbound *outbound, const struct link_talker *talker);

/* Changes the stream's link control, from the next superframe on. */
void dfsi_outbound_talker(struct dfsi_outbound *outbound, const struct link_talker *talker);

/* Encodes and sends the stream's next frame. */
void dfsi_outbound_send(struct dfsi_outbound *outbound, const struct audio_frame *frame);

/* Ends the stream: the last LDU is filled out at speaking pace, and then the end is sent. */
void dfsi_outbound_unkey(struct dfsi_outbound *outbound);

/* Notes that the station has acknowledged the start of stream, which is then no longer repeated. */
void dfsi_outbound_acknowledged(struct dfsi_outbound *outbound);

/*
 * Tells the link how many frames may not have gone on the air: those of the last silent_ms, or the
 * whole stream if the station never acknowledged it.
 */
void dfsi_outbound_report_unheard(struct dfsi_outbound *outbound, int64_t silent_ms);

/* Starts a stream that is under way again, for a station that has missed its beginning. */
void dfsi_outbound_restart(struct dfsi_outbound *outbound);

/* Ends any stream that an earlier run or an outage left open, unless ours is under way. */
void dfsi_outbound_release(struct dfsi_outbound *outbound);

/* Sends at once whatever is still due after an unkey. */
void dfsi_outbound_flush(struct dfsi_outbound *outbound);
