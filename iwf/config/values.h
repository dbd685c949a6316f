/* The row that declares a setting, and a parser for each kind of value that a setting can have. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct setting;

/* What a parser needs besides the text. */
struct value_context {
	void *ctx;	    /* the talloc context for the strings that it makes */
	const char *folder; /* where relative paths start: the folder of iwf.conf */
};

/*
 * Reads a setting's text, and stores the result at `value`. Returns 0, or -EINVAL with *wanted set
 * to words that complete the sentence "it must be ...".
 */
typedef int value_parser(void *value, const char *text, const struct setting *setting,
			 const struct value_context *context, const char **wanted);

/* What a reload does when a setting has changed. */
enum reload_effect {
	RELOAD_AS_SECTION, /* whatever the section's type says */
	RELOAD_APPLIES,	   /* the new value counts from the next time that it is used */
	RELOAD_RENEWS,	   /* the section's link, system, group or peer is closed and reopened */
	RELOAD_WAITS,	   /* the old value stays until a restart */
};

/* One setting of iwf.conf: a row of a table in settings.c. */
struct setting {
	const char *key; /* its name in the file */
	value_parser *parse;
	size_t offset; /* of its field, in the struct of its section */
	/*
	 * The default as it would be written; "" if it has none; NULL if the setting is required.
	 */
	const char *fallback;
	const char *help; /* what it means; a missing setting's message quotes this */
	int64_t min;	  /* the limits of a number, or of a duration in milliseconds */
	int64_t max;
	const char *const *choices; /* the allowed words, as in iwf/text/choice.h */
	bool may_be_never;	    /* whether a duration may be "never" */
	enum reload_effect reload;
	/* The link types or attachment that have it, as in "usrp or dfsi"; NULL if all do. */
	const char *only_for;
};

/* The parsers. Each comment gives the type of the field that is filled, and what is read. */
value_parser value_choice;	      /* int: the index of one of the choices */
value_parser value_integer;	      /* int: a whole number; a level may end in "dB" */
value_parser value_nac;		      /* int: a P25 network access code */
value_parser value_dscp;	      /* int: a DSCP mark, by name or number */
value_parser value_duration;	      /* uint32_t: a time with its unit, in milliseconds */
value_parser value_path;	      /* const char *: a path, joined to the folder */
value_parser value_log_destination;   /* const char *: stderr, syslog or a path */
value_parser value_mcptt_id;	      /* const char *: a SIP URI or a tel URI */
value_parser value_uri;		      /* const char *: a SIP URI */
value_parser value_next_hop;	      /* const char *: a SIP URI with a numeric address */
value_parser value_route;	      /* const char *: a list of next hops */
value_parser value_resource_priority; /* const char *: a namespace and a level */
value_parser value_host;	      /* struct osmo_sockaddr: an address with no port */
value_parser value_address;	      /* struct osmo_sockaddr: the port may be left out */
value_parser value_host_list;	      /* struct address_list */
value_parser value_network_list;      /* struct network_list */
value_parser value_flags;	      /* unsigned int: a bit for each choice that is listed */
value_parser value_text;	      /* const char *: any text that XML can carry */
value_parser value_code;	      /* struct link_code: MDC-1200 statuses and a DTMF code */
value_parser value_location;	      /* struct location */
value_parser value_area;	      /* struct area */
value_parser value_port_range;	      /* struct port_range */

/*
 * Reads a latitude or a longitude in degrees, with a decimal point or comma. Returns 0, or -EINVAL
 * if the text is not a number from -limit to limit.
 */
int value_parse_degrees(double *degrees, const char *text, double limit);
