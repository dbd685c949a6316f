/*
 * Makes the gateway's other threads take turns with its loop, so that the machine's load cannot
 * change the order of events. The store's writer runs only while the loop waits for it. Work for
 * libuv's pool, such as a reload's reading and the status, is done on the loop's own thread. The
 * log's writer runs freely, since it tells the loop nothing. There are no workers.
 */
#pragma once

#include <stdbool.h>

/* Lets the store's writer and the pool do all that they have. Returns whether they had anything. */
bool threads_take_turns(void);
