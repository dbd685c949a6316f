/*
 * The three Reed-Solomon codes of P25 (TIA-102.BAAA), over GF(64). A codeword is held as octets,
 * data and then parity, from which symbols are cut most significant bit first.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define P25_RS_SYMBOL_BITS 6
#define P25_RS_SHORT_SIZE 18 /* link control and encryption sync */
#define P25_RS_HEADER_SIZE 27
#define P25_RS_MAX_SYMBOLS 36

/* The codes, each with its length, its data symbols and its distance. */
enum p25_rs_code {
	P25_RS_LINK_CONTROL, /* (24,12,13) */
	P25_RS_SYNC,	     /* (24,16,9) */
	P25_RS_HEADER,	     /* (36,20,17) */
};

/* Computes the parity of the data at the start of `codeword`, and writes it after the data. */
void p25_rs_encode(enum p25_rs_code code, uint8_t *codeword);

/*
 * Corrects a codeword in place. `missing` has bit n set if symbol n never came. Returns how many
 * other symbols were put right, or -EBADMSG with the codeword unchanged.
 */
int p25_rs_correct(enum p25_rs_code code, uint8_t *codeword, uint64_t missing);

/* Cuts octets into `count` symbols of six bits. The count is a multiple of four. */
void p25_rs_to_symbols(uint8_t *symbols, const uint8_t *octets, size_t count);

/* Packs `count` symbols back into octets. The top two bits of each symbol are ignored. */
void p25_rs_from_symbols(uint8_t *octets, const uint8_t *symbols, size_t count);
