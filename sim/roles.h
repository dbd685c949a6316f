/*
 * The roles that `iwf-sim` can play. Each takes the command line from its own name on, and returns
 * the exit status.
 */
#pragma once

#include "sim/script.h"

/* Plays the radios at the far end of a USRP or RTP link. */
enum sim_exit sim_radio_main(void *ctx, struct sip_loop *loop, int argc, char **argv);

/* Plays a P25 station on a DFSI link, and its radios. */
enum sim_exit sim_station_main(void *ctx, struct sip_loop *loop, int argc, char **argv);

/* Converts a WAV file to an .imbe file, or back. */
enum sim_exit sim_convert_main(void *ctx, struct sip_loop *loop, int argc, char **argv);

/* Plays an MCPTT server with one dispatcher. */
enum sim_exit sim_server_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
