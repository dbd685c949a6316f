/* The record of alerts in brief, at a cost that stays small when the record is full. */
#pragma once

#include "iwf/alerts/alerts.h"

/* The most alerts that a summary describes. */
#define ALERTS_SUMMARY_ROWS 8

/*
 * Returns an object, which the caller owns, with two fields. `counts` gives the number of alerts in
 * each state. `first` lists those that most need a person: alerts that have not got through lead,
 * those that are being cancelled come last, and among equals the newest comes first.
 */
json_t *alerts_summary(const struct alerts *alerts);
