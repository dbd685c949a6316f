/*
 * The network between the gateway and the model peer. It carries SIP over the site's transport and
 * media over UDP, and loses, delays and repeats packets as the weather says.
 */
#pragma once

#include "tests/simulation/peer/message.h"

#define NETWORK_ANY_CONNECTION 0

typedef void network_media_fn(const uint8_t *data, size_t length, unsigned int port);

/* Opens the peer's ports. SIP messages and floor control packets go to the two callbacks. */
void network_open(void (*take_sip)(struct message *message), network_media_fn *take_floor);

/* Sends a SIP message. Over TCP it is lost if the connection of that number has closed. */
void network_send_sip(const char *text, unsigned int number);

/* Sends from the peer's floor control port, or its speech port, to a port of the gateway. */
void network_send_floor(const uint8_t *data, size_t length, unsigned int port);
void network_send_speech(const uint8_t *data, size_t length, unsigned int port);

/* Closes every TCP connection, and loses what is on its way in them. */
void network_close_connections(bool reset);

/* Lets nothing through for this long. TCP connections are reset, and new ones refused. */
void network_fail_for(unsigned int ms);

/* Ends such an outage now. */
void network_recover(void);

/* Loses all that is on its way, and all that the gateway has sent while it was being closed. */
void network_forget_gateway(void);

/* When the gateway last sent speech or floor control. */
int64_t network_last_media_ms(void);
