/*
 * Lets a rig take the place of a function, through the linker's --wrap. mk/gateway.mk finds the
 * names in the rig's sources, and mk/fuzz.mk lists the others.
 */
#pragma once

/* Declares the stand-in for a function, and a way to call the real one. */
#define WRAPS(name) __asm__("__wrap_" #name)
#define REAL(name) __asm__("__real_" #name)
