/* How the status learns of something urgent that a device is still owed, or has finally refused. */
#pragma once

#include "iwf/hosting/internal.h"

/* Its texts are valid only during the visit. */
struct debt {
	const struct device *device;
	const char *of;	   /* what is owed, as the status names it */
	const char *alert; /* for an alert or a cancel, the user whose alert it is; else NULL */
	bool alert_stands; /* it is an alert, and not a cancel */
	bool refused;
	const char *reason; /* the latest failure, or NULL */
};

typedef void hosting_debt_fn(void *user, const struct debt *debt);
