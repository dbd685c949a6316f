/*
 * The gateway's whole configuration, read and checked: iwf.conf, and the CSV files of talkgroups,
 * radios and members. Free it with talloc.
 *
 * Most fields hold one setting. Its row in settings.c gives its name, default, limits and meaning.
 * A setting of "no" or "yes" is an int, and a duration of "never" is CLOCK_NEVER.
 */
#pragma once

#include "iwf/config/problems.h"
#include "iwf/log/log.h"
#include "lmr/link_config.h"
#include "media/net/network.h"
#include "media/net/ports.h"
#include "sip/mcptt/body/location.h"
#include "sip/peer.h"
#include "state/ack_setup.h"
#include "state/floor_participant.h"
#include "state/floor_server.h"
#include "state/priority_group.h"

#define CONFIG_DEFAULT_PATH "/etc/iwf/iwf.conf"
#define CONFIG_MAX_SECTIONS 4096
#define CONFIG_MAX_TALKGROUPS 200000
#define CONFIG_MAX_RADIOS 3000000
#define CONFIG_MAX_MEMBERS 10000 /* of one group */

/* The gateway's role towards an MCPTT system. */
enum attachment {
	ATTACH_SERVER, /* a partner system, in which each radio has an identity of its own */
	ATTACH_CLIENT, /* one signed-in user, who speaks for all the radios */
	ATTACH_HOSTED, /* the gateway hosts the group; see group_config.as_system */
};

/* Whom the gateway affiliates to a system's groups. */
enum affiliation_mode {
	AFFILIATE_GATEWAY,
	AFFILIATE_PER_RADIO,
	AFFILIATE_NONE,
};

/* When the gateway joins the call of a chat group. */
enum chat_join {
	CHAT_JOIN_ALWAYS,    /* from the start, and it stays joined */
	CHAT_JOIN_ON_DEMAND, /* when a radio talks */
};

/* Which of the two RTP payload formats of AMR-WB the gateway offers (RFC 4867 4.3 and 4.4). */
enum amrwb_packing {
	PACKING_BOTH,
	PACKING_BANDWIDTH_EFFICIENT,
	PACKING_OCTET_ALIGNED,
};

/* The first field of every section that has a name, such as [link fire]. */
struct named_section {
	const char *name;
	unsigned int line;  /* of its heading in iwf.conf */
	unsigned int index; /* its place among the sections of its kind */
	const char **texts; /* each setting as it was written, or its default, for comparing */
};

/* An [mcptt NAME] section: one MCPTT system that the gateway is attached to. */
struct system_config {
	struct named_section section;
	enum attachment attach;
	int draft_bodies;		 /* whether XML bodies take the form of the 2016 draft */
	struct sip_peer_config peer;	 /* how SIP reaches the system */
	const char *domain;		 /* the host part of the system's uri */
	struct address_list accept_from; /* who may send SIP, besides the next hops */
	/*
	 * Where its SDP may send our media; if empty, the networks around the system's own
	 * addresses.
	 */
	struct network_list media_networks;
	enum affiliation_mode affiliation;
	uint32_t affiliation_idle_ms;
	enum chat_join chat_join;
	uint32_t idle_time_ms;
	int amrwb_mode; /* the AMR-WB mode that we send, from 0 (6.6 kbit/s) to 8 */
	enum amrwb_packing packing;
	uint32_t packet_time_ms;
	int manual_answer; /* whether calls ring, for rows that do not say */
	uint32_t ring_time_ms;
	unsigned int talkgroup_count; /* how many rows are bridged to this system */

	/* The rest is only for attach = client. */
	const char *user; /* the gateway's MCPTT ID */
	const char *password_file;
	const char *token_file;
	const char *pre_established; /* the URI that serves pre-established sessions, or NULL */
	uint32_t register_interval_ms;
	uint32_t connect_timeout_ms;
};

/* When the gateway acknowledges a radio's emergency alarm on the air. */
enum alarm_ack {
	ACK_WHEN_ACCEPTED, /* once the MCPTT side has accepted the alert */
	ACK_WHEN_STORED,   /* once the alert is in the store */
	ACK_NEVER,
};

/* What a peer of the priority state server may do with the record of alerts. */
enum state_right {
	STATE_MAY_READ = 1 << 0,
	STATE_MAY_SET = 1 << 1,
	STATE_MAY_CANCEL = 1 << 2,
};

/* A [state-peer NAME] section: a service or gateway that may use our priority state server. */
struct state_peer_config {
	struct named_section section;
	const char *next_hop;	      /* the `address` setting, which is a SIP URI */
	struct osmo_sockaddr address; /* the IP address and port in it */
	const char *identity;	      /* its SIP identity, or NULL if any will do */
	unsigned int rights;	      /* bits of enum state_right */
};

/* A [link NAME] section: one connection to radio equipment. */
struct link_section {
	struct named_section section;
	struct link_config link; /* the settings that lmr/ needs */
	enum alarm_ack alarm_ack;
	const char *alarm_talkgroup_name; /* `alarm-talkgroup` as it is written, or NULL */
	/* Takes the alarms and emergencies that no other talkgroup does. May be NULL. */
	const struct talkgroup_config *alarm_talkgroup;
	struct location location; /* for alerts from radios that have no position of their own */
	/* Its bridged talkgroup if it has just one, or else NULL. */
	const struct talkgroup_config *only;
	unsigned int talkgroup_count; /* how many rows are bridged on it */
};

/* Whether a member must acknowledge a call before it goes ahead. */
enum member_required {
	REQUIRED_NO,
	REQUIRED_IF_AFFILIATED,
	REQUIRED_ALWAYS,
};

/* A member's Participant Type. */
enum member_type {
	MEMBER_USER,
	MEMBER_DISPATCHER,
	MEMBER_GATEWAY, /* another gateway, whose row covers every user of its domain */
	MEMBER_RECEIVE_ONLY,
};

/* A row of a members file: one user of a hosted group. */
struct member_config {
	unsigned int line; /* in that file */
	const char *user;  /* the MCPTT ID, as it was written */
	const char *key;   /* the same ID in the form that is compared */
	const char *name;
	const struct system_config *system; /* through which the member is reached */
	enum member_required required;
	int priority; /* the member's floor priority */
	enum member_type type;
	unsigned int rights; /* the RIGHT_ bits of state/rights.h */
	struct location location;
};

/* The ways to tell a caller that the group was already in emergency or imminent peril. */
enum late_remedy {
	LATE_BY_MESSAGE = 1 << 0,
	LATE_BY_REINVITE = 1 << 1,
	LATE_BY_RESPONSE = 1 << 2,
};

/* A circle on the map. It is unset if its centre is not `known`. */
struct area {
	struct location centre;
	double radius_m;
};

/* A [group NAME] section: a group that the gateway hosts. */
struct group_config {
	struct named_section section;
	const char *uri; /* the group's MCPTT ID, as it was written */
	const char *key; /* the same ID in the form that is compared */
	const char *members_path;
	struct member_config *members; /* sorted by key */
	unsigned int member_count;
	int enabled;
	int chat; /* whether it is a chat group, by its section or its row */
	int max_participants;
	int minimum_affiliated;
	uint32_t time_limit_ms[URGENCY_COUNT]; /* when each urgent state ends by itself */
	uint32_t call_time_limit_ms;
	unsigned int late_remedies; /* bits of enum late_remedy */

	/* The acknowledgements that a call waits for before it goes ahead. */
	struct ack_rules ack;
	struct area area;      /* every affiliated member inside it must acknowledge */
	int urgent_calls_wait; /* whether urgent calls wait for them too */
	int radios_required;   /* whether the radios must acknowledge */
	int radios_key_up;     /* whether they do so by keying up, not automatically */
	uint32_t settle_time_ms;

	struct floor_server_timers floor_timers;
	int preempt_priority; /* the least Priority of a member who may pre-empt others */
	/* A stand-in for `system` in the group's talkgroup row, so that every row has one. */
	struct system_config as_system;
};

/* The kind of call that a radio's ordinary key-up starts on a talkgroup. */
enum call_type {
	CALL_TYPE_NORMAL,
	CALL_TYPE_IMMINENT_PERIL,
	CALL_TYPE_EMERGENCY,
	CALL_TYPE_BROADCAST,
};

/* A row of the talkgroups file that is bridged, which means that it names an MCPTT group. */
struct talkgroup_config {
	uint32_t number;   /* the talkgroup's number on its link */
	unsigned int line; /* in the file */
	const char *name;
	const char *group;     /* the MCPTT group's ID, as it was written */
	const char *group_key; /* the same ID in the form that is compared */
	const struct link_section *link;
	const struct system_config *system;
	const struct group_config *hosted; /* the group, if the gateway hosts it, or NULL */
	enum call_type call_type;
	bool chat;	    /* whether it is a chat group, not a pre-arranged one */
	bool manual_answer; /* whether a call rings, unless its caller says how to answer */
	bool announces_all; /* whether the radios get a tone for normal calls too */
};

/* A row of the radios file. A radio needs one only to differ from the defaults. */
struct radio_config {
	char id[RADIO_ID_SIZE];
	unsigned int line;   /* in the file */
	unsigned int rights; /* the RIGHT_ bits of state/rights.h */
	const char *name;
	const char *user;	      /* its MCPTT ID, or "" for the one made from its radio ID */
	const char *user_key;	      /* that ID in the form that is compared, or NULL */
	const char *talkgroups;	      /* the cell; read it with radio_visit_talkgroups() */
	const char *notify;	      /* the cell; read it with radio_list_next() */
	const char *emergency_groups; /* likewise */
	float latitude;		      /* NaN if it has no fixed position */
	float longitude;
};

/* The whole configuration. */
struct config {
	/* For each kind of section that has no name: its settings as written, and its line or 0. */
	const char ***texts;
	unsigned int *section_lines;
	char *awaiting_restart; /* the changed settings that wait for a restart, or NULL */
	const char *warnings;	/* the warnings from loading it, a line each, or NULL */

	/* The settings of [gateway]. */
	const char *identity;
	const char *domain; /* the host part of the identity, which the radios' MCPTT IDs share */
	const char *talkgroups_path;
	const char *radios_path;
	const char *state_dir;
	const char *organisation;
	const char *state_server; /* the priority state server's URI, or NULL to use our own */
	uint32_t alarm_repeat_ms;
	int max_calls;
	int max_load_percent;
	int codec_threads;
	uint32_t speech_buffer_ms;
	uint32_t speech_max_age_ms;

	/* The settings of [log], [http], [sip] and [tls]. */
	struct log_config log;
	struct osmo_sockaddr http_listen; /* unset if there is no HTTP port */
	struct osmo_sockaddr sip_listen;
	int sip_dscp;
	int sip_max_rate;
	struct sip_tls_config tls;

	/* The settings of [media]. */
	struct osmo_sockaddr media_address;
	struct port_range media_ports;
	struct call_marks media_marks;
	int amrwb_encoder; /* an enum amrwb_encoder_kind */

	/* The settings of [priority] and [floor]. */
	const char *resource_priority[URGENCY_COUNT];
	struct priority_timers priority_timers;
	uint32_t mes_time_limit_ms; /* when a radio's emergency state ends by itself */
	int floor_priority[URGENCY_COUNT];
	struct floor_timers floor_timers;

	/* The sections that have names, in the file's order. */
	struct system_config **systems;
	struct link_section **links;
	struct state_peer_config **state_peers;
	struct group_config **groups;
	unsigned int system_count;
	unsigned int link_count;
	unsigned int state_peer_count;
	unsigned int group_count;
	bool uses_tls; /* whether a next hop needs TLS, or did before a reload */
	/* A bad row was left out, so a radio that names it is not a second fault. */
	bool lacks_talkgroups;

	struct talkgroup_config *talkgroups; /* the bridged rows, in the file's order */
	unsigned int talkgroup_count;
	unsigned int unbridged_count;		   /* the rows that have no MCPTT group */
	const struct talkgroup_config **by_number; /* the indexes behind talkgroups.h */
	const struct talkgroup_config **by_group;
	struct text_index *by_name;

	struct radio_config *radios; /* in the file's order */
	unsigned int radio_count;
	struct radio_place *by_id;  /* the indexes behind radios.h */
	struct text_index *by_user; /* NULL if there are no radios */

	unsigned int generation; /* how many reloads have been applied */
};

/*
 * Reads and checks iwf.conf at `path`, and the files that it names. Returns the configuration,
 * allocated under ctx, or NULL if anything is wrong. Every fault and warning is added to
 * `problems`.
 */
struct config *config_load(void *ctx, const char *path, struct problems *problems);

/*
 * Loads a configuration for a reload. It works like config_load(), but a setting that needs a
 * restart keeps its value from `running`. Any thread may call it.
 */
struct config *config_load_over(void *ctx, const char *path, const struct config *running,
				struct problems *problems);

/*
 * Reads only state-dir, the folder of the running gateway's control socket, so that a fault
 * elsewhere in the files stops no command. Returns the path under ctx, or NULL if the file cannot
 * be read.
 */
const char *config_load_state_dir(void *ctx, const char *path, struct problems *problems);
