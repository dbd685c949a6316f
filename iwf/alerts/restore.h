/* Takes up the alerts that the store holds, as save.c wrote them, and resumes their delivery. */
#pragma once

#include "iwf/alerts/internal.h"

/* Adds each stored alert that the record lacks. A row that cannot be read is logged. */
void alerts_restore(struct alerts *alerts);
