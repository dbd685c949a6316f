/*
 * Reads the radios file, and translates between radio IDs and MCPTT IDs. A radio ID is text, in
 * decimal or, for MDC-1200, in four hexadecimal digits. The ID "" stands for a radio that sends
 * none.
 */
#pragma once

#include "iwf/config/config.h"

/* Reads the radios file into the configuration. Call it once the talkgroups have been read. */
void radios_read(struct config *config, struct problems *problems);

/*
 * Reads a radio ID as a person or a spreadsheet writes it. Returns 0, or -EINVAL with the cause in
 * *why unless that is NULL.
 */
int radio_id_parse(char id[RADIO_ID_SIZE], const char *text, const char **why);

/* Rewrites a parsed ID in the form that this link reports: 0457 with MDC-1200, and else 457. */
void radio_id_for_link(char id[RADIO_ID_SIZE], const struct link_section *link);

/*
 * Copies the next URI of a Notify or Emergency Groups cell, and moves *list past it. Returns
 * whether there was one.
 */
bool radio_list_next(const char **list, char uri[SIP_URI_SIZE]);

/* The most URIs that such a cell may hold. */
#define RADIO_MAX_LISTED 15

/* Finds a radio's row, whatever leading zeros its ID has. Returns NULL if it has no row. */
const struct radio_config *radios_find(const struct config *config, const char *id);

/* Gives the Name in a radio's row, or NULL if it has no row or no name. */
static inline const char *radio_name(const struct config *config, const char *id)
{
	const struct radio_config *listed = radios_find(config, id);

	return listed && *listed->name ? listed->name : NULL;
}

/* Gives a radio's RIGHT_ bits: those of its row, or the default ones. */
unsigned int radio_rights(const struct config *config, const char *id);

/*
 * Writes a radio's MCPTT ID. That is the one in its row, or else sip:ID@ and the gateway's domain.
 * A radio with no ID gets the gateway's own identity.
 */
void radio_to_user(const struct config *config, const char *id, char user[SIP_URI_SIZE]);

/*
 * Writes the MCPTT ID by which one system knows a radio. If the gateway is that system's client,
 * every radio has the gateway's user ID. Otherwise this is radio_to_user().
 */
void radio_to_system_user(const struct config *config, const struct system_config *system,
			  const char *id, char user[SIP_URI_SIZE]);

/* Writes the radio ID that stands for an MCPTT user, or "" if none does. */
void radio_from_user(const struct config *config, const char *user, char id[RADIO_ID_SIZE]);

/* Receives one talkgroup that a radio's row lists. */
typedef void radio_talkgroup_fn(void *user, const struct radio_config *radio,
				const struct talkgroup_config *talkgroup);

/*
 * Calls `visit`, unless it is NULL, for each talkgroup in a row's Talkgroups cell. Returns 0, or
 * -EINVAL with the cause in *why unless that is NULL. It cannot fail once the configuration has
 * loaded.
 */
int radio_visit_talkgroups(const struct config *config, const struct radio_config *radio,
			   radio_talkgroup_fn *visit, void *user, const char **why);
