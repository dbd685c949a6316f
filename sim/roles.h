/* What `iwf-sim` can play. Each takes the arguments from its own name on. */
#pragma once

#include "sim/script.h"

enum sim_exit radio_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit station_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit convert_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
enum sim_exit server_main(void *ctx, struct sip_loop *loop, int argc, char **argv);
