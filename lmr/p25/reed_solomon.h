/*
 * The three Reed-Solomon codes of P25 (TIA-102.BAAA), over GF(64). A codeword is held as octets,
 * data and then parity, from which symbols are cut most significant bit first.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define RS_SYMBOL_BITS 6
#define RS_SHORT_SIZE 18 /* link control and encryption sync */
#define RS_HEADER_SIZE 27
#define RS_MAX_SYMBOLS 36

enum rs_code {
	RS_LINK_CONTROL, /* (24,12,13) */
	RS_SYNC,	 /* (24,16,9) */
	RS_HEADER,	 /* (36,20,17) */
};

/* Writes the parity after the data. */
void rs_encode(enum rs_code code, uint8_t *codeword);

/*
 * `missing` has bit n set if symbol n never came. Returns how many other symbols were put right,
 * or -EBADMSG with the codeword unchanged.
 */
int rs_correct(enum rs_code code, uint8_t *codeword, uint64_t missing);

/* The count is a multiple of four. The top two bits of a symbol are ignored. */
void rs_to_symbols(uint8_t *symbols, const uint8_t *octets, size_t count);
void rs_from_symbols(uint8_t *octets, const uint8_t *symbols, size_t count);
