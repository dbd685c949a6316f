/* The exit statuses of `iwf`. The running gateway also gives one in each reply to a command. */
#pragma once

enum exit_status {
	EXIT_DONE,   /* the command did what was asked */
	EXIT_FAILED, /* it was understood, but could not be done */
	EXIT_USAGE,  /* the command line or the configuration is wrong */
};
