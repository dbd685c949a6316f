/*
 * What an alert does to its radio: the alert machine (MEA), the emergency state (MES), and the
 * acknowledgement of the alarm. Each function does nothing for an alert that has no radio of ours.
 */
#pragma once

#include "iwf/alerts/internal.h"

/* Brings the radio's MEA into line with the record, and acknowledges its alarm if that is due. */
void alerts_machines_follow(struct alert *alert, const char *cause);

/* Sets the radio's MES. */
void alerts_machines_set_mes(const struct alert *alert, const char *cause);

/*
 * Clears the MES of the alert's person on every talkgroup, unless another of their alerts stands.
 */
void alerts_machines_end_mes(const struct alert *ended, const char *cause);

/* Moves the radio's MEA and MES from a talkgroup to the one that the alert has now, if any. */
void alerts_machines_move(const struct alert *alert, const struct talkgroup_config *from,
			  const char *cause);

/* Acknowledges the radio's alarm, if it waits for that and its link's `alarm-ack` is met. */
void alerts_machines_acknowledge(struct alert *alert);
