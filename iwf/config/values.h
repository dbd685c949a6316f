/* The kinds of value that a setting can have, and how each is read. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct setting;

struct value_context {
	void *ctx;	    /* owns the strings */
	const char *folder; /* where relative paths start */
};

/* Stores the value. Returns NULL, or what the text should have been. */
typedef int value_parser(void *value, const char *text, const struct setting *setting,
			 const struct value_context *context, const char **wanted);

/* What a reload does when a setting has changed. */
enum reload_effect {
	RELOAD_AS_SECTION, /* as its section's type says */
	RELOAD_APPLIES,	   /* from the next time that it is used */
	RELOAD_RENEWS,	   /* what its section stands for is closed, and opened afresh */
	RELOAD_WAITS,	   /* for a restart */
};

struct setting {
	const char *key;
	value_parser *parse;
	size_t offset;
	const char *fallback; /* the default, as it would be written. NULL: required. "": none */
	const char *help;
	int64_t min;
	int64_t max;
	const char *const *choices; /* NULL-terminated; "" holds a place. The index is stored */
	bool may_be_never;
	enum reload_effect reload;
	const char *only_for; /* the link types or attachment that have it: "usrp or dfsi" */
};

value_parser value_choice;	      /* int */
value_parser value_integer;	      /* int; a trailing "dB" is allowed */
value_parser value_nac;		      /* int */
value_parser value_dscp;	      /* int */
value_parser value_duration;	      /* uint32_t, in ms */
value_parser value_path;	      /* const char * */
value_parser value_log_destination;   /* const char * */
value_parser value_mcptt_id;	      /* const char * */
value_parser value_uri;		      /* const char * */
value_parser value_next_hop;	      /* const char * */
value_parser value_route;	      /* const char * */
value_parser value_resource_priority; /* const char * */
value_parser value_host;	      /* struct osmo_sockaddr, with no port */
value_parser value_address;	      /* struct osmo_sockaddr; the port may be left out */
value_parser value_host_list;	      /* struct address_list */
value_parser value_network_list;      /* struct network_list */
value_parser value_flags;	      /* unsigned int: a bit for each choice listed */
value_parser value_text;	      /* const char * */
value_parser value_code;	      /* struct link_code */
value_parser value_location;	      /* struct location */
value_parser value_area;	      /* struct area */
value_parser value_port_range;	      /* struct port_range */

/* Degrees, with a point or a comma. Returns false outside -limit to limit. */
int value_parse_degrees(double *degrees, const char *text, double limit);
