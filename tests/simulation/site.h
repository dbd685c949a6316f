/*
 * The site that a seed runs at: who is there, how the gateway is attached, and its files. There are
 * two talkgroups, each with a USRP link of its own, three radios and three MCPTT users.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SITE_GROUPS 2
#define SITE_TALKGROUP(group) (101 + (group))
#define SITE_GATEWAY_ID "sip:iwf@lmr.example.org"
#define SITE_CLIENT_ID "sip:gw@mc.example.com"
#define SITE_SYSTEM_URI "sip:ctrl@mc.example.com"
#define SITE_SESSION_URI "sip:sessions@mc.example.com"

/* People are numbered: first the radios, then the MCPTT users, of whom the first dispatches. */
#define SITE_RADIOS 3
#define SITE_USERS 3
#define SITE_PEOPLE (SITE_RADIOS + SITE_USERS)
#define SITE_DISPATCHER SITE_RADIOS
#define SITE_NOBODY (-1)

/* The gateway and its peers each have an address of their own, and use the same ports. */
#define SITE_SIP_PORT 15060
#define SITE_LINK_PORT(group) (15100 + (group))
#define SITE_SPEECH_PORT 15200
#define SITE_FLOOR_PORT 15202

enum site_attachment {
	ATTACHED_AS_SERVER,
	ATTACHED_AS_CLIENT,
	ATTACHED_WITH_SESSION, /* as a client with a pre-established session */
	ATTACHED_AS_HOST,      /* the gateway controls the groups, and the users are members */
	ATTACHMENTS,
};

enum level {
	NORMAL,
	PERIL,
	EMERGENCY,
	LEVELS,
};

/* The MDC-1200 statuses that the links take as codes. */
enum code {
	CODE_EMERGENCY = 1,
	CODE_CANCEL_EMERGENCY,
	CODE_PERIL,
	CODE_CANCEL_PERIL,
};

struct site {
	enum site_attachment attachment;
	bool tcp;
	bool per_radio;		/* each radio is affiliated, not the gateway */
	unsigned int options_s; /* how often the gateway probes the peer */
	unsigned int session_s; /* the session interval that the peer grants */
};

extern struct site site;

/* Set by site_open(). The addresses differ from one process to the next, but not in length. */
extern const char *site_gateway_host, *site_peer_host, *site_settings_path;

extern const char *const site_level_names[LEVELS];
extern const char *const site_resource_priorities[LEVELS];

/* Claims two free loopback addresses, and writes the site's files into the folder. */
void site_open(const char *folder);

/* Rewrites the radios file with the radio's next MCPTT ID, of the three that it takes in turn. */
void site_rename_radio(int radio);

/* Rewrites the talkgroups file with new names. */
void site_rename_talkgroups(void);

/* Copies the store aside, and puts that copy back: what a killed gateway leaves behind. */
void site_save_store(void);
void site_restore_store(void);

/* Says in words what kind of site this is. */
const char *site_describe(void);

bool site_is_client(void);
bool site_is_radio(int person);

/* A radio's ID on the air, or a user's MCPTT ID. */
const char *site_name(int person);

/* The MCPTT ID that the person has now. */
const char *site_id(int person);

const char *site_group_id(int group);

/* These two return SITE_NOBODY for an unknown ID. A radio is found by any ID that it has had. */
int site_find_person(const char *id);
int site_find_group(const char *id);
