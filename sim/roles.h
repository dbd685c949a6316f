/* What `iwf-sim` can play. Each takes the arguments from its own name on. */
#pragma once

#include "sim/script.h"

enum sim_exit sim_radio_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit sim_station_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit sim_convert_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit sim_server_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
