/*
 * Makes the radio side of each talkpath a P25 fixed station, on a DFSI link. A station does the
 * least that keeps its link up, so that it takes little of the processors that are being measured.
 */
#pragma once

#include "tests/bench/talkpaths.h"

/* Opens a station's control socket for each talkpath. Call it before the daemon is configured. */
void stations_open(struct talkpaths *all);

/* Returns the settings of the gateway's link to a talkpath's station. */
const char *station_link_settings(const struct talkpath *path, const char *daemon_host);

/* Sends a frame of a transmission, numbered from 0. The first has the start and header before it.
 */
void station_send_frame(struct talkpath *path, size_t number, const uint8_t *imbe);

/* Takes the payload of a packet from the gateway. Returns whether it holds a frame of speech. */
bool station_take(struct talkpath *path, const struct rtp_packet *packet);
