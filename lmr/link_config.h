/* The settings of a radio link. docs/configuration.md explains each. */
#pragma once

#include "media/net/address.h"

/* The radio protocols. protocols.c gives each its name and its driver. */
enum link_type {
	LINK_USRP,
	LINK_RTP,
	LINK_DFSI,
};

/* Whether a radio can be received while the link transmits. */
enum link_duplex {
	LINK_DUPLEX_BY_TYPE, /* as is usual for the protocol */
	LINK_DUPLEX_HALF,
	LINK_DUPLEX_FULL,
};

/* How a USRP link announces its talker to the peer. */
enum usrp_metadata {
	USRP_METADATA_NONE,
	USRP_METADATA_PLAIN,
	USRP_METADATA_PADDED, /* in a packet as long as a voice packet */
};

/* Where a USRP peer puts the talkgroup's number. */
enum usrp_talkgroup_from {
	USRP_TALKGROUP_METADATA,
	USRP_TALKGROUP_HEADER,
	USRP_TALKGROUP_NONE,
};

/* What shows, on an RTP link, that a radio is talking. */
enum rtp_keying {
	RTP_KEYING_PACKETS, /* packets arrive */
	RTP_KEYING_VOICE,   /* the packets hold sound above a threshold */
};

/* The two laws of G.711. The values are their RTP payload types. */
enum g711_law {
	G711_PCMU = 0,
	G711_PCMA = 8,
};

/* Whether a DFSI station carries P25 speech or analog speech. */
enum dfsi_mode {
	DFSI_MODE_DIGITAL,
	DFSI_MODE_ANALOG,
};

/* The kinds of signalling that a link listens for in the audio, as bits. */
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
	LINK_COMMAND_PROCEED, /* go ahead with a call that waits for members */
	LINK_COMMANDS,	      /* how many there are */
};

#define LINK_CODE_SIZE 17
#define LINK_MAX_ID_WAIT_MS 3000
#define LINK_MAX_PRETIME_MS 2000

/* The ways in which a radio can give one command. */
struct link_code {
	char dtmf[LINK_CODE_SIZE]; /* the digits to dial, or "" */
	uint16_t statuses;	   /* a bit for each MDC-1200 status */
};

/* One [link] section. Each field is the setting of that name, in the unit that ends the name. */
struct link_config {
	enum link_type type;
	struct osmo_sockaddr local;
	struct osmo_sockaddr remote;
	int voice_port; /* our second port, on protocols that have one; 0: any */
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

	unsigned int signalling; /* bits of enum link_signalling */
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
		int channel; /* the station's receive channel; 0: none is selected */
		int transmit_channel;
		int peril_priority; /* the least P25 priority that means peril; 0: none */
		uint32_t heartbeat_ms;
		int missed_heartbeats;
		uint32_t retry_ms;
		int attempts;
		uint32_t reconnect_ms;
	} dfsi;
};

/* The value of the `type` setting for each enum link_type, and then NULL. */
extern const char *const link_type_names[];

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
