/* Encoding on worker threads gives what encoding in line does, however the jobs end. */
#include <string.h>

#include "media/amrwb/codec.h"
#include "tests/support/test.h"

#define STREAMS 12
#define FRAMES 60
#define MODE 2

struct stream {
	struct amrwb_encoder *threaded;
	struct amrwb_encoder *in_line;
	struct amrwb_frame expected;
	bool awaited;
	unsigned int done;
	uv_thread_t loop_thread;
};

static void on_encoded(void *user, const struct amrwb_frame *frame)
{
	struct stream *stream = user;
	uv_thread_t self = uv_thread_self();

	assert_true(uv_thread_equal(&self, &stream->loop_thread));
	assert_true(stream->awaited);
	assert_int_equal(frame->type, MODE);
	assert_memory_equal(frame->bits, stream->expected.bits, sizeof(frame->bits));
	stream->awaited = false;
	stream->done++;
}

static void open_stream(struct stream *stream, void *ctx)
{
	talloc_free(stream->threaded);
	talloc_free(stream->in_line);
	stream->threaded = amrwb_encoder_new(ctx);
	stream->in_line = amrwb_encoder_new(ctx);
	stream->awaited = false;
	stream->loop_thread = uv_thread_self();
}

static void start_frame(struct stream *stream, struct workers *workers)
{
	struct audio_frame frame;

	for (size_t i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame.samples[i] = (int16_t)(3000 * random_gaussian());
	stream->awaited = true;
	amrwb_encode(stream->in_line, &frame, MODE, &stream->expected);
	amrwb_encode_later(stream->threaded, workers, &frame, MODE, on_encoded, stream);
}

static void exercise(unsigned int threads)
{
	struct stream streams[STREAMS] = { 0 };
	void *ctx = talloc_new(NULL);
	unsigned int done = 0, given_up = 0;
	struct workers *workers;
	uv_loop_t loop;

	random_seed(threads);
	uv_loop_init(&loop);
	workers = workers_new(NULL, &loop, threads);
	assert_int_equal(workers_count(workers), threads);
	for (int i = 0; i < STREAMS; i++)
		open_stream(&streams[i], ctx);
	for (int frame = 0; frame < FRAMES; frame++) {
		for (int i = 0; i < STREAMS; i++)
			start_frame(&streams[i], workers);
		for (struct stream *stream = streams + STREAMS; stream-- > streams;) {
			unsigned int ending = random_below(8);

			given_up += !ending && stream->awaited;
			if (!ending)
				open_stream(stream, ctx);
			else if (ending < 3)
				amrwb_encoder_finish(stream->threaded);
			while (ending >= 3 && stream->awaited)
				uv_run(&loop, UV_RUN_ONCE);
			assert_false(stream->awaited);
		}
	}
	for (int i = 0; i < STREAMS; i++)
		done += streams[i].done;
	assert_int_equal(done + given_up, STREAMS * FRAMES);
	assert_int_equal(workers_busy_ns(workers) > 0, threads > 0);
	talloc_free(ctx);
	talloc_free(workers);
	uv_run(&loop, UV_RUN_DEFAULT);
	assert_int_equal(uv_loop_close(&loop), 0);
}

TEST(with_no_threads_the_work_is_done_at_once)
{
	exercise(0);
}

TEST(one_thread_serves_every_stream)
{
	exercise(1);
}

TEST(several_threads_share_the_streams)
{
	exercise(4);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(with_no_threads_the_work_is_done_at_once),
		cmocka_unit_test(one_thread_serves_every_stream),
		cmocka_unit_test(several_threads_share_the_streams),
	};

	return test_main(tests, argc, argv);
}
