/* Converts between sound files and .imbe files, which are 11 octets a frame with no header. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "media/dsp/wav.h"
#include "media/imbe/imbe.h"
#include "sim/roles.h"

static bool is_imbe(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot && !strcasecmp(dot, ".imbe");
}

static enum sim_exit fail(const char *verb, const char *path, const char *why)
{
	sim_complain("cannot %s %s: %s", verb, path, why);
	return SIM_FAILED;
}

static enum sim_exit report(const char *path, size_t frames)
{
	sim_say("wrote %s: %zu frames, %.2f s", path, frames,
		(double)frames * AUDIO_FRAME_MS / 1000);
	return SIM_DONE;
}

static enum sim_exit encode(void *ctx, const char *from, const char *to)
{
	const char *why = "";
	struct wav_clip *clip = wav_read(ctx, from, &why);
	struct imbe_encoder *encoder = imbe_encoder_new(ctx);
	bool failed = false;
	FILE *out;

	if (!clip)
		return fail("read", from, why);
	out = fopen(to, "wb");
	if (!out)
		return fail("write", to, strerror(errno));
	for (size_t i = 0; i < clip->count && !failed; i++) {
		uint8_t frame[IMBE_FRAME_SIZE];

		imbe_encode(encoder, &clip->frames[i], frame);
		failed = fwrite(frame, sizeof(frame), 1, out) != 1;
	}
	if (fclose(out) || failed)
		return fail("write", to, strerror(errno));
	return report(to, clip->count);
}

static enum sim_exit decode(void *ctx, FILE *in, const char *from, const char *to)
{
	const char *why = "";
	struct wav_recorder *recorder = wav_record(ctx, to, &why);
	struct imbe_decoder *decoder = imbe_decoder_new(ctx);
	uint8_t frame[IMBE_FRAME_SIZE];
	size_t length, count = 0;

	if (!recorder)
		return fail("write", to, why);
	for (; (length = fread(frame, 1, sizeof(frame), in)) == sizeof(frame); count++) {
		struct audio_frame audio;

		if (count == WAV_MAX_SECONDS * 1000 / AUDIO_FRAME_MS)
			return fail("read all of", from, "it is too long");
		imbe_decode(decoder, frame, &audio);
		if (wav_append(recorder, &audio))
			return fail("write", to, "the disk may be full");
	}
	if (ferror(in))
		return fail("read", from, strerror(errno));
	if (length)
		return fail("read all of", from, "its length is not a multiple of 11 octets");
	return report(to, count);
}

enum sim_exit sim_convert_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
	bool help = argc == 2 && (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h"));
	enum sim_exit status;
	FILE *in;

	(void)loop;
	if (argc != 3 || is_imbe(argv[1]) == is_imbe(argv[2])) {
		fputs("Usage: iwf-sim convert FROM.wav TO.imbe\n"
		      "       iwf-sim convert FROM.imbe TO.wav\n\n"
		      "An .imbe file has 11 octets for each 20 ms, u0 to u7, and no header.\n",
		      help ? stdout : stderr);
		return help ? SIM_DONE : SIM_USAGE;
	}
	if (is_imbe(argv[2]))
		return encode(ctx, argv[1], argv[2]);
	in = fopen(argv[1], "rb");
	if (!in)
		return fail("read", argv[1], strerror(errno));
	status = decode(ctx, in, argv[1], argv[2]);
	fclose(in);
	return status;
}
