#include "media/imbe/quantiser.h"

#include <math.h>
#include <osmocom/core/utils.h>

#include "media/imbe/tables.h"

#define BLOCKS 6
/* Just under the lowest gain level. It keeps the logarithm of silence finite. */
#define LEAST_AMPLITUDE 0.125

void imbe_quantiser_init(struct imbe_quantiser *quantiser)
{
	*quantiser = (struct imbe_quantiser){ .harmonics = imbe_initial_model.harmonics };
}

/*
 * The amplitudes are coded in blocks (Annex J). Blocks count from 0, and are unrelated to the
 * voicing bands.
 */
static int block_length(int harmonics, int block)
{
	return (harmonics + block) / BLOCKS;
}

/* A term of a cosine transform that is scaled to make term 0 the mean. */
static double transform_term(const double *values, int count, int term)
{
	double sum = 0;

	for (int i = 0; i < count; i++)
		sum += values[i] * cos(M_PI * term * (i + 0.5) / count);
	return sum / count;
}

/* The inverse of that transform, for one term above 0. */
static void add_term(double *values, int count, int term, double size)
{
	for (int i = 0; i < count; i++)
		values[i] += 2 * size * cos(M_PI * term * (i + 0.5) / count);
}

/* Rounds down, since each code stands for the middle of its step. */
static uint16_t to_code(double value, int bits, double step)
{
	int half = (1 << bits) / 2;

	return bits ? (uint16_t)fmin(fmax(floor(value / step) + half, 0), 2 * half - 1) : 0;
}

static double from_code(int code, int bits, double step)
{
	int half = (1 << bits) / 2;

	return bits ? step * (code - half + 0.5) : 0;
}

/* The last frame's shape, stretched over the new harmonics and faded. It carries no level. */
static void predict(const struct imbe_quantiser *last, int harmonics, double *prediction)
{
	double share = fmin(fmax(0.03 * harmonics - 0.05, 0.4), 0.7);
	double mean = 0;

	for (int l = 1; l <= harmonics; l++) {
		int below = l * last->harmonics / harmonics;
		int above = OSMO_MIN(below + 1, last->harmonics);
		double part = (double)l * last->harmonics / harmonics - below;

		prediction[l] = (1 - part) * last->log2_amplitude[below] +
				part * last->log2_amplitude[above];
		mean += prediction[l] / harmonics;
	}
	for (int l = 1; l <= harmonics; l++)
		prediction[l] = share * (prediction[l] - mean);
}

/* Five codes tell how the blocks' means differ. The rest give the detail of each block in turn. */
static void encode_shape(const double *residual, int harmonics, uint16_t *shape)
{
	const uint8_t *bits = imbe_shape_bits(harmonics);
	const double *values = &residual[1];
	double means[BLOCKS];
	int i = BLOCKS - 1;

	for (int block = 0; block < BLOCKS; block++) {
		int length = block_length(harmonics, block);

		means[block] = transform_term(values, length, 0);
		for (int term = 1; term < length; term++, i++)
			shape[i] = to_code(transform_term(values, length, term), bits[i],
					   imbe_fine_step(term, bits[i]));
		values += length;
	}
	for (int term = 1; term < BLOCKS; term++)
		shape[term - 1] = to_code(transform_term(means, BLOCKS, term), bits[term - 1],
					  imbe_coarse_step(term, bits[term - 1]));
}

/* Adds the residual that the codes stand for to a prediction. */
static void add_shape(const uint16_t *shape, int harmonics, double *log2_amplitude)
{
	const uint8_t *bits = imbe_shape_bits(harmonics);
	double *values = &log2_amplitude[1];
	double means[BLOCKS] = { 0 };
	int i = 0;

	for (int term = 1; term < BLOCKS; term++, i++)
		add_term(means, BLOCKS, term,
			 from_code(shape[i], bits[i], imbe_coarse_step(term, bits[i])));
	for (int block = 0; block < BLOCKS; block++) {
		int length = block_length(harmonics, block);

		for (int j = 0; j < length; j++)
			values[j] += means[block];
		for (int term = 1; term < length; term++, i++)
			add_term(values, length, term,
				 from_code(shape[i], bits[i], imbe_fine_step(term, bits[i])));
		values += length;
	}
}

/*
 * The standard sends the mean of the logarithms, which gives a faint harmonic as much say as a loud
 * one. Whenever the shape cannot reach a peak, the sound then comes out too quiet. Choosing the
 * gain after the shape, and by the loud harmonics, makes up for that.
 */
static uint16_t choose_gain(const double *wanted, const double *shape, int harmonics)
{
	double sum = 0, weights = 0, gain;
	uint16_t code = 0;

	for (int l = 1; l <= harmonics; l++) {
		double weight = exp2(wanted[l]);

		sum += weight * (wanted[l] - shape[l]);
		weights += weight;
	}
	gain = sum / weights;
	while (code < IMBE_GAIN_LEVELS - 1 &&
	       gain > (imbe_gain_levels[code] + imbe_gain_levels[code + 1]) / 2)
		code++;
	return code;
}

static void remember(struct imbe_quantiser *quantiser, const double *shape, int harmonics, int gain)
{
	quantiser->harmonics = harmonics;
	for (int l = 1; l <= harmonics; l++)
		quantiser->log2_amplitude[l] = shape[l] + imbe_gain_levels[gain];
}

void imbe_quantise(struct imbe_quantiser *quantiser, const double amplitude[IMBE_HARMONIC_SLOTS],
		   struct imbe_codes *codes)
{
	double wanted[IMBE_HARMONIC_SLOTS] = { 0 }, residual[IMBE_HARMONIC_SLOTS] = { 0 };
	double shape[IMBE_HARMONIC_SLOTS] = { 0 };
	int harmonics = imbe_harmonics(codes->pitch);

	predict(quantiser, harmonics, shape);
	for (int l = 1; l <= harmonics; l++) {
		wanted[l] = log2(fmax(amplitude[l], LEAST_AMPLITUDE));
		residual[l] = wanted[l] - shape[l];
	}
	encode_shape(residual, harmonics, codes->shape);
	add_shape(codes->shape, harmonics, shape);
	codes->gain = choose_gain(wanted, shape, harmonics);
	remember(quantiser, shape, harmonics, codes->gain);
}

void imbe_dequantise(struct imbe_quantiser *quantiser, const struct imbe_codes *codes,
		     struct imbe_model *model)
{
	double shape[IMBE_HARMONIC_SLOTS] = { 0 };
	int harmonics = imbe_harmonics(codes->pitch);

	predict(quantiser, harmonics, shape);
	add_shape(codes->shape, harmonics, shape);
	remember(quantiser, shape, harmonics, codes->gain);

	*model = (struct imbe_model){ .fundamental_rad = imbe_fundamental_rad(codes->pitch),
				      .harmonics = harmonics };
	for (int l = 1; l <= harmonics; l++) {
		model->voiced[l] = imbe_frame_voiced(codes, l);
		model->amplitude[l] = exp2(quantiser->log2_amplitude[l]);
	}
}
