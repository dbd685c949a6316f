/*
 * Keeps a SIP leg for each talkgroup whose group is on an MCPTT system, and the pre-established
 * sessions that those legs use. It gives each incoming INVITE and MESSAGE to the right leg.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/systems.h"

struct legs;

/* Makes the legs, and starts to serve requests on the port. They are freed with `systems`. */
struct legs *legs_open(struct mcptt_systems *systems, struct sip_port *port,
		       const struct config *config);

/* Returns the leg of a talkgroup that is not hosted. */
struct leg *legs_find(const struct legs *legs, const struct talkgroup_config *talkgroup);

/*
 * Before a reload is applied: frees the legs that it removes, and stops the systems that it
 * removes. The bridge must have let go of those legs already.
 */
void legs_let_go(struct legs *legs, const struct config_change *change);

/*
 * After a reload, once the systems have followed it: keeps the legs that stay, and adds new ones.
 */
void legs_follow(struct legs *legs, const struct config_change *change);

/* Stops every system: withdraws its affiliations and signs off. New calls are refused from now. */
void legs_stop(struct legs *legs);

/* Adds the field "systems" to a status document. */
void legs_status(const struct legs *legs, json_t *status);

/* Returns the state of a talkgroup's affiliation, as the status shows it. */
const char *legs_affiliation(const struct legs *legs, const struct talkgroup_config *talkgroup);
