/* The record of alerts in brief, at a cost that stays small when the record is full. */
#pragma once

#include "iwf/alerts/alerts.h"

#define ALERTS_SUMMARY_ROWS 8

/*
 * `counts`, by state, and `first`: the alerts that most need a person. Those that have not got
 * through lead, those that are being cancelled come last, and else the newest comes first.
 */
json_t *alerts_summary(const struct alerts *alerts);
