/* The radios file, and who a radio is on the MCPTT side. "" is a radio with no ID. */
#pragma once

#include "iwf/config/config.h"

void radios_read(struct config *config, struct problems *problems);

/* Reads an ID as a person or a spreadsheet writes it. Returns NULL, or what is wrong. */
int radio_id_parse(char id[RADIO_ID_SIZE], const char *text, const char **why);

/* Gives an ID from a person or a file its form on this link: 0457 in MDC-1200, and else 457. */
void radio_id_for_link(char id[RADIO_ID_SIZE], const struct link_section *link);

/* Takes the next URI off a Notify or Emergency Groups cell. False at its end. */
bool radio_list_next(const char **list, char uri[SIP_URI_SIZE]);

#define RADIO_MAX_LISTED 15

/* NULL if the file has no row for it. */
const struct radio_config *radios_find(const struct config *config, const char *id);

/* Its Name, or NULL if it has none. */
static inline const char *radio_name(const struct config *config, const char *id)
{
	const struct radio_config *listed = radios_find(config, id);

	return listed && *listed->name ? listed->name : NULL;
}

unsigned int radio_rights(const struct config *config, const char *id);
void radio_to_user(const struct config *config, const char *id, char user[SIP_URI_SIZE]);

/* Who the radio is to this system. To one that has us as its client, all are the same user. */
void radio_to_system_user(const struct config *config, const struct system_config *system,
			  const char *id, char user[SIP_URI_SIZE]);

/* The radio ID that stands for an MCPTT user, or "". */
void radio_from_user(const struct config *config, const char *user, char id[RADIO_ID_SIZE]);

typedef void radio_talkgroup_fn(void *user, const struct radio_config *radio,
				const struct talkgroup_config *talkgroup);

/* Visits what the row's Talkgroups cell lists. Returns NULL, or what is wrong with it. */
int radio_visit_talkgroups(const struct config *config, const struct radio_config *radio,
			   radio_talkgroup_fn *visit, void *user, const char **why);
