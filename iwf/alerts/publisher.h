/*
 * Gives another gateway's priority state server the changes that were made to our record, by
 * PUBLISH and by the retry policy of sip/retry.h. The order in which the server gets them does not
 * matter, so one that is stuck never holds back the rest.
 */
#pragma once

#include "iwf/alerts/alerts.h"
#include "sip/peer.h"

struct alerts_publisher;

/* Starts to publish every change so far. Free it with talloc, before the alerts and the peer. */
struct alerts_publisher *alerts_publisher_new(void *ctx, const struct config *config,
					      const struct alerts *alerts, struct sip_peer *peer);

/* Publishes the changes that have been made since the last call. */
void alerts_publisher_changed(struct alerts_publisher *publisher);

/* Publishes everything again, for a server that may have lost its record. */
void alerts_publisher_start_over(struct alerts_publisher *publisher);

/* Adds `refused` and `reason` to a status object, if the server has refused changes for good. */
void alerts_publisher_status(const struct alerts_publisher *publisher, json_t *status);
