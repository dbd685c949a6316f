/* The whole configuration, checked: iwf.conf and its mapping files. Free it with talloc. */
#pragma once

#include "iwf/config/problems.h"
#include "iwf/log/log.h"
#include "lmr/link_config.h"
#include "media/net/network.h"
#include "media/net/ports.h"
#include "sip/mcptt/location.h"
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

enum attachment {
	ATTACH_SERVER,
	ATTACH_CLIENT,
	ATTACH_HOSTED, /* only in what stands in for the system of a hosted group */
};

enum affiliation_mode {
	AFFILIATE_GATEWAY,
	AFFILIATE_PER_RADIO,
	AFFILIATE_NONE,
};

enum chat_join {
	CHAT_JOIN_ALWAYS,
	CHAT_JOIN_ON_DEMAND,
};

enum amrwb_packing {
	PACKING_BOTH,
	PACKING_BANDWIDTH_EFFICIENT,
	PACKING_OCTET_ALIGNED,
};

/* What every named section starts with. */
struct named_section {
	const char *name;
	unsigned int line;
	unsigned int index; /* among the sections of its kind */
	const char **texts; /* each setting as written, or its default */
};

struct system_config {
	struct named_section section;
	enum attachment attach;
	int draft_bodies;
	struct sip_peer_config peer;
	const char *domain;		    /* of its uri */
	struct address_list accept_from;    /* besides the next hops */
	struct network_list media_networks; /* empty: those around its addresses */
	enum affiliation_mode affiliation;
	uint32_t affiliation_idle_ms;
	enum chat_join chat_join;
	uint32_t idle_time_ms;
	int amrwb_mode;
	enum amrwb_packing packing;
	uint32_t packet_time_ms;
	int manual_answer;
	uint32_t ring_time_ms;
	unsigned int talkgroup_count;

	/* Of a client. */
	const char *user;
	const char *password_file;
	const char *token_file;
	const char *pre_established;
	uint32_t register_interval_ms;
	uint32_t connect_timeout_ms;
};

enum alarm_ack {
	ACK_WHEN_ACCEPTED,
	ACK_WHEN_STORED,
	ACK_NEVER,
};

enum state_right {
	STATE_MAY_READ = 1 << 0,
	STATE_MAY_SET = 1 << 1,
	STATE_MAY_CANCEL = 1 << 2,
};

/* Another service or gateway that may use our priority state server. */
struct state_peer_config {
	struct named_section section;
	const char *next_hop;
	struct osmo_sockaddr address;
	const char *identity; /* or NULL */
	unsigned int rights;
};

struct link_section {
	struct named_section section;
	struct link_config link;
	enum alarm_ack alarm_ack;
	struct location location;
	const struct talkgroup_config *only; /* its bridged talkgroup, if it has just one */
	unsigned int talkgroup_count;
};

enum member_required {
	REQUIRED_NO,
	REQUIRED_IF_AFFILIATED,
	REQUIRED_ALWAYS,
};

enum member_type {
	MEMBER_USER,
	MEMBER_DISPATCHER,
	MEMBER_GATEWAY, /* it stands for every user of its domain */
	MEMBER_RECEIVE_ONLY,
};

/* A row of a members file. */
struct member_config {
	unsigned int line;
	const char *user;
	const char *key;
	const char *name;
	const struct system_config *system;
	enum member_required required;
	int priority;
	enum member_type type;
	unsigned int rights;
	struct location location;
};

enum late_remedy {
	LATE_BY_MESSAGE = 1 << 0,
	LATE_BY_REINVITE = 1 << 1,
	LATE_BY_RESPONSE = 1 << 2,
};

struct area {
	struct location centre;
	double radius_m;
};

/* A group that the gateway hosts. */
struct group_config {
	struct named_section section;
	const char *uri;
	const char *key;
	const char *members_path;
	struct member_config *members; /* by key */
	unsigned int member_count;
	int enabled;
	int chat;
	int max_participants;
	int minimum_affiliated;
	uint32_t time_limit_ms[URGENCY_COUNT];
	uint32_t call_time_limit_ms;
	unsigned int late_remedies;

	struct ack_rules ack;
	struct area area;
	int urgent_calls_wait;
	int radios_required;
	int radios_key_up;
	uint32_t settle_time_ms;

	struct floor_server_timers floor_timers;
	int preempt_priority;
	struct system_config as_system; /* what its talkgroup has in place of a system */
};

enum call_type {
	CALL_TYPE_NORMAL,
	CALL_TYPE_IMMINENT_PERIL,
	CALL_TYPE_EMERGENCY,
	CALL_TYPE_BROADCAST,
};

/* A bridged row of the talkgroups file. */
struct talkgroup_config {
	uint32_t number;
	unsigned int line;
	const char *name;
	const char *group;
	const char *group_key;
	const struct link_section *link;
	const struct system_config *system;
	const struct group_config *hosted; /* or NULL */
	enum call_type call_type;
	bool chat;
	bool manual_answer; /* unless the caller says how */
	bool announces_all; /* normal calls have a tone too */
};

/* A row of the radios file. */
struct radio_config {
	char id[RADIO_ID_SIZE];
	unsigned int line;
	unsigned int rights;
	const char *name;
	const char *user;     /* "" for the default */
	const char *user_key; /* or NULL */
	const char *talkgroups;
	const char *notify;
	const char *emergency_groups;
	float latitude; /* NaN if it has no fixed position */
	float longitude;
};

struct config {
	const char ***texts;	     /* of the sections that have no names, by kind */
	unsigned int *section_lines; /* of the same; 0 for one that the file lacks */
	char *awaiting_restart;	     /* the settings that a reload has left as they were, or NULL */
	const char *warnings;	     /* what is doubtful in it, a line each, or NULL */

	const char *identity;
	const char *domain;
	const char *talkgroups_path;
	const char *radios_path;
	const char *state_dir;
	const char *organisation;
	const char *state_server; /* NULL: the embedded one */
	uint32_t alarm_repeat_ms;
	int max_calls;
	int max_load_percent;
	int codec_threads;
	uint32_t speech_buffer_ms;
	uint32_t speech_max_age_ms;

	struct log_config log;
	struct osmo_sockaddr http_listen; /* unset: no HTTP port */
	struct osmo_sockaddr sip_listen;
	int sip_dscp;
	int sip_max_rate;
	struct sip_tls_config tls;

	struct osmo_sockaddr media_address;
	struct port_range media_ports;
	struct call_marks media_marks;

	const char *resource_priority[URGENCY_COUNT];
	struct priority_timers priority_timers;
	uint32_t mes_time_limit_ms;
	int floor_priority[URGENCY_COUNT];
	struct floor_timers floor_timers;

	struct system_config **systems;
	struct link_section **links;
	struct state_peer_config **state_peers;
	struct group_config **groups;
	unsigned int system_count;
	unsigned int link_count;
	unsigned int state_peer_count;
	unsigned int group_count;
	bool uses_tls;
	bool lacks_talkgroups; /* a row was left out, for a fault that has been told */

	struct talkgroup_config *talkgroups; /* in the file's order */
	unsigned int talkgroup_count;
	unsigned int unbridged_count;
	const struct talkgroup_config **by_number;
	const struct talkgroup_config **by_group;
	struct text_index *by_name;

	struct radio_config *radios; /* in the file's order */
	unsigned int radio_count;
	struct radio_place *by_id;
	struct text_index *by_user; /* NULL if there are no radios */

	unsigned int generation; /* how many reloads have been applied */
};

/* Returns NULL if anything is wrong, with every fault that was found in `problems`. */
struct config *config_load(void *ctx, const char *path, struct problems *problems);

/* The same, but a setting that needs a restart keeps its running value. Any thread may call it. */
struct config *config_load_over(void *ctx, const char *path, const struct config *running,
				struct problems *problems);

/* Only where the running gateway's socket is, so that a fault elsewhere stops no command. */
const char *config_load_state_dir(void *ctx, const char *path, struct problems *problems);
