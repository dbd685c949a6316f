/* The settings of a radio link. docs/configuration.md explains each. */
#pragma once

#include "media/net/address.h"

/* The radio protocols. protocols.c gives each its name and its driver. */
enum link_type {
	LINK_USRP,
	LINK_RTP,
	LINK_DFSI,
};

enum link_duplex {
	LINK_DUPLEX_BY_TYPE,
	LINK_DUPLEX_HALF,
	LINK_DUPLEX_FULL,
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
	RTP_KEYING_PACKETS,
	RTP_KEYING_VOICE,
};

/* The values are the RTP payload types. */
enum g711_law {
	G711_PCMU = 0,
	G711_PCMA = 8,
};

enum dfsi_mode {
	DFSI_MODE_DIGITAL,
	DFSI_MODE_ANALOG,
};

enum link_signalling {
	LINK_SIGNALLING_MDC1200 = 1 << 0,
	LINK_SIGNALLING_DTMF = 1 << 1,
};

/* What a radio can ask for with a code. */
enum link_command {
	LINK_COMMAND_START_EMERGENCY,
	LINK_COMMAND_CANCEL_EMERGENCY,
	LINK_COMMAND_START_PERIL,
	LINK_COMMAND_CANCEL_PERIL,
	LINK_COMMAND_PROCEED,
	LINK_COMMANDS,
};

#define LINK_CODE_SIZE 17
#define LINK_MAX_ID_WAIT_MS 3000
#define LINK_MAX_PRETIME_MS 2000

struct link_code {
	char dtmf[LINK_CODE_SIZE];
	uint16_t statuses; /* a bit for each MDC-1200 status */
};

struct link_config {
	enum link_type type;
	struct osmo_sockaddr local;
	struct osmo_sockaddr remote;
	int voice_port;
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
	int gateway_radio;
	int dscp;

	unsigned int signalling; /* enum link_signalling */
	struct link_code codes[LINK_COMMANDS];
	uint32_t id_wait_ms;
	int hide_bursts;
	uint32_t mdc_pretime_ms;
	int mdc_level_dbfs;

	struct {
		enum usrp_metadata metadata;
		enum usrp_talkgroup_from talkgroup_from;
	} usrp;

	struct {
		enum g711_law law;
		enum rtp_keying keying;
		int voice_threshold_dbfs;
		uint32_t pre_roll_ms;
		int multicast_ttl;
	} rtp;

	struct {
		enum dfsi_mode mode;
		int control_dscp;
		int nac;
		int receive_nac;
		int channel; /* 0: none is selected */
		int transmit_channel;
		int peril_priority; /* 0: none */
		uint32_t heartbeat_ms;
		int missed_heartbeats;
		uint32_t retry_ms;
		int attempts;
		uint32_t reconnect_ms;
	} dfsi;
};

/* The value of the `type` setting for each enum link_type, and then NULL. */
extern const char *const config_link_type_names[];

/* What a link can carry. */
struct link_traits {
	uint32_t max_talkgroup; /* the greatest talkgroup number; 0 if it carries none */
	uint32_t all_call;	/* the talkgroup number that means everybody; 0 if none does */
	unsigned int id_bits;	/* the width of its radio IDs; 0 if it carries none */
	bool multicast;		/* `remote` may be a multicast group */
};

/* Returns what a link with these settings can carry. */
struct link_traits link_traits(const struct link_config *config);

/* How a driver learns about the configuration file, and reports what is wrong in it. */
struct link_checker {
	/* Whether the link's section gives this setting. */
	bool (*is_given)(const void *user, const char *setting);
	/* Reports a fault at this setting's line. */
	void (*fault)(const void *user, const char *setting, const char *text);
	const void *user;
};

/* Has the link's driver check its own settings, and fill in those that default to others. */
void link_check_settings(struct link_config *config, const struct link_checker *checker);
