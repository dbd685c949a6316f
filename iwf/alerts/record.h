/* The list of alerts: adding and finding them, numbering their changes, and forgetting old ones. */
#pragma once

#include "iwf/alerts/internal.h"

/* Forgets the alerts that were cancelled long ago, now and from time to time. */
void alerts_record_start_expiry(struct alerts *alerts);

/*
 * Adds a copy of an alert, as yet with no deliveries. Returns it, or NULL if the record is full,
 * which is logged. The record owns it.
 */
struct alert *alerts_record_add(struct alerts *alerts, const struct state_alert *shared,
				enum alert_source source);

/* Returns the alert with this ID, or NULL. */
struct alert *alerts_record_find(const struct alerts *alerts, const char *id);

/*
 * Gives the alert a new revision, which moves it to the list's end; stores it; tells the watcher.
 */
void alerts_record_changed(struct alert *alert);

/*
 * Says whether two alerts are about the same person. One of our radios stays the same person when
 * its MCPTT ID changes. Radios with no ID are told apart by where they raised the alert.
 */
bool alerts_same_person(const struct alert *a, const struct alert *b);

/* Says whether two radio IDs are equal but for leading zeros. */
bool alerts_same_label(const char *a, const char *b);

/* Returns the delivery to the alert's own group, which its radio's MEA follows, or NULL. */
struct delivery *alerts_home_delivery(const struct alert *alert);

/* Returns the key of an MCPTT ID (sip/mcptt/body/id.h), allocated under ctx. */
const char *alerts_key_of(void *ctx, const char *id);
