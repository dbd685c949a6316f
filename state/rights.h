/* What a radio may start and cancel. TR 24.883 106.2.8.1.12 leaves that to the IWF. */
#pragma once

enum right {
	RIGHT_EMERGENCY = 1 << 0,
	RIGHT_IMMINENT_PERIL = 1 << 1,
	RIGHT_BROADCAST = 1 << 2,
	RIGHT_CANCEL_OWN = 1 << 3,
	RIGHT_CANCEL_EMERGENCY = 1 << 4,      /* whoever raised it */
	RIGHT_CANCEL_IMMINENT_PERIL = 1 << 5, /* whoever raised it */
};

#define RIGHTS_DEFAULT (RIGHT_EMERGENCY | RIGHT_IMMINENT_PERIL | RIGHT_BROADCAST | RIGHT_CANCEL_OWN)
#define RIGHTS_ALL (RIGHTS_DEFAULT | RIGHT_CANCEL_EMERGENCY | RIGHT_CANCEL_IMMINENT_PERIL)
