/*
 * MDC-1200's error-correcting code: systematic, rate 1/2, constraint length 7, with no tail.
 * Bit n of a word is the nth through the coder. Nothing here keeps state.
 */
#pragma once

#include <stdint.h>

#define MDC_INFO_BITS 56

/* Returns the parity bits of an information word. */
uint64_t mdc_convolution_parity(uint64_t info);

/*
 * Returns the information word that best fits the soft bits that were received. A soft bit is
 * positive for 1, negative for 0, and as large as it is certain.
 */
uint64_t mdc_convolution_decode(const float info[MDC_INFO_BITS], const float parity[MDC_INFO_BITS]);
