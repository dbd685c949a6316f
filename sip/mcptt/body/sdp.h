/*
 * Reads and writes the SDP of an MCPTT call, which describes its AMR-WB speech and its floor
 * control (TS 29.379 6.1, TS 24.380 clause 14).
 */
#pragma once

#include <osmocom/core/socket.h>
#include <stdbool.h>
#include <stddef.h>

#define MCPTT_SDP_TYPE "application/sdp"
/* The reason that is given for a message that needs an SDP and has none. */
#define MCPTT_SDP_MISSING "there is no SDP"
/* The most AMR-WB formats that are kept, and the most m= lines that an SDP may have. */
#define MCPTT_SDP_MAX_FORMATS 4
#define MCPTT_SDP_MAX_SECTIONS 8

/* One way of sending AMR-WB. */
struct mcptt_sdp_format {
	uint8_t payload_type;
	bool octet_aligned;
	uint16_t mode_set; /* a bit for each mode listed; 0 without mode-set */
};

/* The parameters of floor control (TS 24.380 12.1.2). */
struct mcptt_sdp_floor {
	bool queueing;	       /* requests for the floor may wait in a queue */
	uint8_t priority;      /* the highest floor priority; 0 if absent */
	bool implicit_request; /* the INVITE itself asks for the floor */
	bool granted;	       /* the answer may grant, or grants, that request */
	bool has_ssrc;
	uint32_t ssrc;
	bool has_floor_ssrc;
	uint32_t floor_ssrc;
};

/* What we make of one m= line. */
enum mcptt_sdp_kind {
	MCPTT_SDP_SPEECH,
	MCPTT_SDP_FLOOR,
	MCPTT_SDP_REFUSED,
};

struct mcptt_sdp {
	/* An answer, and any later offer, keeps the sections and their order (RFC 3264). */
	unsigned int section_count;
	struct {
		enum mcptt_sdp_kind kind;
		char refusal[96]; /* the m= line that turns the section down */
	} sections[MCPTT_SDP_MAX_SECTIONS];

	struct osmo_sockaddr speech;
	unsigned int format_count; /* of AMR-WB formats that we can use; 0 means no speech */
	struct mcptt_sdp_format formats[MCPTT_SDP_MAX_FORMATS];
	unsigned int ptime_ms;
	unsigned int maxptime_ms;
	bool sends; /* whoever wrote the SDP sends speech */
	bool receives;

	struct osmo_sockaddr floor_address; /* unset without floor control */
	struct mcptt_sdp_floor floor;
};

/*
 * Starts a first offer: speech, then floor control. The caller adds the formats and floor
 * parameters.
 */
void mcptt_sdp_init_offer(struct mcptt_sdp *offer, const struct osmo_sockaddr *speech,
			  const struct osmo_sockaddr *floor);

/* Starts an answer that takes the offer's first format. The caller adds the floor parameters. */
void mcptt_sdp_init_answer(struct mcptt_sdp *answer, const struct mcptt_sdp *offer,
			   const struct osmo_sockaddr *speech, const struct osmo_sockaddr *floor);

/* Returns the SDP as text under ctx, with these numbers in its o= line. */
char *mcptt_sdp_encode(void *ctx, const struct mcptt_sdp *sdp, uint32_t session_id,
		       uint32_t version);

/* Reads an SDP. Returns 0, or -EBADMSG with the cause in *why, which may be NULL. */
int mcptt_sdp_decode(struct mcptt_sdp *sdp, const char *data, size_t length, const char **why);

/*
 * Checks that an SDP, which may be NULL, has speech that we can use. Returns 0, or -ENOTSUP with
 * the cause in *why.
 */
int mcptt_sdp_check(const struct mcptt_sdp *sdp, const char **why);
