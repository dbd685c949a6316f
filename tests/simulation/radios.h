/* The radios, behind one USRP peer for each talkgroup. Each link has a repeater's one carrier. */
#pragma once

#include "tests/simulation/site.h"

void radios_open(void);

/*
 * Keys a radio up for this long, and returns at once: false if the link is busy. SITE_NOBODY is a
 * radio that has no other part in the story.
 */
bool radios_talk(int group, int radio, unsigned int ms);

/*
 * These two send an MDC-1200 burst, and return when the gateway has had all of it. If another radio
 * has the carrier, the burst goes under it.
 */
void radios_press_button(int group, int radio);
void radios_send_code(int group, int radio, enum code code);

/* Whether the gateway has just transmitted, and so may take a radio's steady tone for its own echo.
 */
bool radios_may_seem_an_echo(int group);

/* Whether the gateway's last word to the link left its transmitter keyed. */
bool radios_is_transmitter_keyed(int group);
