/* The first octet of each record of the SIP target, as a string. Anything else is SIP over UDP. */
#pragma once

#define DO_UDP "u"
#define DO_TCP "t"
#define DO_SWAP "x"    /* what follows is from the other system: county, or city */
#define DO_WAIT "w"    /* for as many tenths of a second as the text says */
#define DO_RADIO "r"   /* a short over on the talkgroup that the text names */
#define DO_COMMAND "c" /* a request to the control socket */
#define DO_FLOOR "f"   /* a datagram to the latest floor control port */
#define DO_SPEECH "s"  /* the same for speech */
