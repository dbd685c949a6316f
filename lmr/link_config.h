/* The settings of a radio link. docs/configuration.md explains each. */
#pragma once

#include "media/address.h"

enum link_type {
	LINK_USRP,
	LINK_RTP,
};

enum link_duplex {
	DUPLEX_BY_TYPE,
	DUPLEX_HALF,
	DUPLEX_FULL,
};

enum usrp_metadata {
	USRP_METADATA_NONE,
	USRP_METADATA_PLAIN,
	USRP_METADATA_PADDED,
};

enum usrp_talkgroup_from {
	USRP_TALKGROUP_METADATA,
	USRP_TALKGROUP_HEADER,
	USRP_TALKGROUP_NONE,
};

enum rtp_keying {
	KEYING_PACKETS,
	KEYING_VOICE,
};

/* The values are the RTP payload types. */
enum g711_law {
	PAYLOAD_PCMU = 0,
	PAYLOAD_PCMA = 8,
};

struct link_config {
	enum link_type type;
	struct osmo_sockaddr local;
	struct osmo_sockaddr remote;
	struct address_list accept_from;
	enum link_duplex duplex;
	int receive_gain_db;
	int transmit_gain_db;
	uint32_t jitter_buffer_ms;
	uint32_t hang_time_ms;
	uint32_t lead_in_ms;
	uint32_t deaf_time_ms;
	uint32_t talk_limit_ms;
	uint32_t supervision_ms;

	struct {
		enum usrp_metadata metadata;
		enum usrp_talkgroup_from talkgroup_from;
		int gateway_radio;
	} usrp;

	struct {
		enum g711_law law;
		enum rtp_keying keying;
		int voice_threshold_dbfs;
		uint32_t pre_roll_ms;
		int multicast_ttl;
	} rtp;
};

/* The greatest talkgroup number that the link can carry; 0 if it carries none. */
uint32_t link_max_talkgroup(const struct link_config *config);
