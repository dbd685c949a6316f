#include "lmr/p25/reed_solomon.h"

#include <errno.h>
#include <fec.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <string.h>

#define FIELD_POLYNOMIAL 0x43 /* x^6 + x + 1 */
#define FULL_LENGTH 63
#define SYMBOL_MASK 0x3f
/* Filling gaps with all of the parity would make a codeword of anything. */
#define SPARE_PARITY 4

static const struct {
	int length;
	int data;
} codes[] = {
	[P25_RS_LINK_CONTROL] = { 24, 12 },
	[P25_RS_SYNC] = { 24, 16 },
	[P25_RS_HEADER] = { 36, 20 },
};

static void *codecs[ARRAY_SIZE(codes)];

static void make_codecs(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		codecs[i] = init_rs_char(P25_RS_SYMBOL_BITS, FIELD_POLYNOMIAL, 1, 1,
					 codes[i].length - codes[i].data,
					 FULL_LENGTH - codes[i].length);
		OSMO_ASSERT(codecs[i]);
	}
}

/* Returns the code's tables, which are only read and so serve every thread. */
static void *codec_of(enum p25_rs_code code)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, make_codecs);
	return codecs[code];
}

void p25_rs_to_symbols(uint8_t *symbols, const uint8_t *octets, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t bits = osmo_load32be_ext_2(octets + i / 4 * 3, 3);

		symbols[i] = bits >> (3 - i % 4) * P25_RS_SYMBOL_BITS & SYMBOL_MASK;
	}
}

void p25_rs_from_symbols(uint8_t *octets, const uint8_t *symbols, size_t count)
{
	for (size_t i = 0; i < count; i += 4) {
		uint32_t bits = 0;

		for (size_t j = i; j < i + 4; j++)
			bits = bits << P25_RS_SYMBOL_BITS | (symbols[j] & SYMBOL_MASK);
		osmo_store32be_ext(bits, octets + i / 4 * 3, 3);
	}
}

void p25_rs_encode(enum p25_rs_code code, uint8_t *codeword)
{
	uint8_t symbols[P25_RS_MAX_SYMBOLS] = { 0 };

	p25_rs_to_symbols(symbols, codeword, codes[code].data);
	encode_rs_char(codec_of(code), symbols, symbols + codes[code].data);
	p25_rs_from_symbols(codeword, symbols, codes[code].length);
}

int p25_rs_correct(enum p25_rs_code code, uint8_t *codeword, uint64_t missing)
{
	int length = codes[code].length, data = codes[code].data;
	int budget = length - data - (missing ? SPARE_PARITY : 0);
	uint8_t received[P25_RS_MAX_SYMBOLS] = { 0 }, symbols[P25_RS_MAX_SYMBOLS];
	int erasures[P25_RS_MAX_SYMBOLS], erased = 0, errors = 0;

	p25_rs_to_symbols(received, codeword, length);
	memcpy(symbols, received, sizeof(symbols));
	for (int i = 0; i < length; i++) {
		if (missing >> i & 1)
			erasures[erased++] = i;
	}
	if (erased > budget || decode_rs_char(codec_of(code), symbols, erasures, erased) < 0)
		return -EBADMSG;

	/* libfec may claim success for errors that it places in the part that was left off. */
	encode_rs_char(codec_of(code), symbols, symbols + data);
	for (int i = 0; i < length; i++)
		errors += symbols[i] != received[i] && !(missing >> i & 1);
	if (2 * errors + erased > budget)
		return -EBADMSG;
	p25_rs_from_symbols(codeword, symbols, length);
	return errors;
}
