/* The bridge between a pretended link driver and pretended legs, on the fake clock. */
#pragma once

#include "iwf/bridge/bridge.h"
#include "media/dsp/tone.h"
#include "tests/iwf/site.h"
#include "tests/support/speech.h"

#define RIG_MAX_FRAMES 6000
#define RIG_TALKGROUPS 3
#define RIG_MAX_TALKGROUPS 16
#define RIG_STREAM_COST 0.03

/* Frames in the order in which they left, and when. */
struct tape {
	size_t count;
	struct audio_frame frames[RIG_MAX_FRAMES];
	int64_t ms[RIG_MAX_FRAMES];
};

struct fake_leg {
	struct leg leg;
	bool in_call;
	unsigned int requests;
	bool owes_answer;
	struct leg_request request; /* the last */
	char radio[RADIO_ID_SIZE];
	bool implicit;

	bool floor_wanted;
	bool floor_held;
	unsigned int floor_requests;
	struct leg_talker talker; /* the last */
	char talker_radio[RADIO_ID_SIZE];
	struct tape tape;
};

struct bridge_rig {
	struct site *site;
	uv_loop_t loop;
	struct workers *workers; /* with no threads */
	struct store *store;
	struct bridge *bridge;
	struct fake_leg legs[RIG_MAX_TALKGROUPS];
	double load;
	struct capacity *capacity;

	struct link *link;
	bool keyed;
	unsigned int key_ups;
	struct link_talker announced;
	struct tape air;

	int command_result; /* -1 until a command is done */
	char message[512];
};

/* The one rig of the running test. */
extern struct bridge_rig *rig;

/* The talkgroups may have at most RIG_MAX_TALKGROUPS bridged rows. */
void rig_start(const char *settings, const char *talkgroups, const char *radios);
/* Closes the bridge and the store, and opens them again. */
void rig_restart(void);
int rig_stop(void **state);
#define RIG_TEST(name) cmocka_unit_test_teardown(name, rig_stop)

/* A loud frame that carries a number, which frame_number() reads back; -1 for any other frame. */
struct audio_frame numbered_frame(unsigned int number);
int frame_number(const struct audio_frame *frame);

/* Fails unless the tape holds these numbers from `at` on, one after another, at speaking pace. */
void assert_numbers(const struct tape *tape, size_t at, unsigned int first, unsigned int count);
bool tape_has_tone(const struct tape *tape, size_t at, enum tone tone);

/* Lets the tone play, which must be all that is on the air, and clears the tape. */
void radios_hear(enum tone tone);

void radio_frame(const char *radio, uint32_t talkgroup, const struct audio_frame *frame);
/* Numbered frames, one every 20 ms. */
void radio_talks(const char *radio, uint32_t talkgroup, unsigned int first, unsigned int count);
void radio_unkeys(void);

void leg_answers(struct fake_leg *leg, int status);
/* Answers with a failure that carries Retry-After. */
void leg_defers(struct fake_leg *leg, int status, uint32_t retry_after_ms);
void leg_grants(struct fake_leg *leg);
void leg_takes_floor_away(struct fake_leg *leg, enum floor_loss loss);
void leg_is_invited(struct fake_leg *leg, const char *caller);
void leg_announces(struct fake_leg *leg, struct indicators indicators);
void leg_frame(struct fake_leg *leg, const struct audio_frame *frame);
void leg_talks(struct fake_leg *leg, unsigned int first, unsigned int count);
void leg_stops_talking(struct fake_leg *leg);
void leg_hangs_up(struct fake_leg *leg);

void operator_asks(unsigned int row, const char *radio, enum priority_ask ask);

#define assert_logged(part) assert_contains(rig->site->log, part)

/* `talkgroups`, `radios`, `alerts` and `links`, as `iwf status --json` has them. */
json_t *bridge_status(const struct bridge *bridge);
