/*
 * Two real daemons, and many talkgroups side by side. The gateway is attached as a server to groups
 * that the other hosts, which makes that one an MCPTT server that can be killed. Each talkgroup is
 * a lane with a USRP link at either end, and the radios at the server's end stand for its users.
 */
#pragma once

#include "tests/e2e/harness/peers/radio_peer.h"
#include "tests/soak/network.h"

#define RIG_MAX_LANES 48
#define RIG_MAX_ALERTS 256
#define RIG_FIRST_PORT 26000
#define RIG_LAST_PORT 26399

enum side {
	GATEWAY,
	SERVER,
	SIDES,
};

extern const char *const side_names[SIDES];

struct lane {
	struct rig *rig;
	unsigned int index;
	struct lane_end {
		struct radio_peer *radio;
		const char *cells; /* Call Type and Answer, in its row of the talkgroups file */
		int64_t heard_ms;  /* when its transmitter last sent */
		unsigned int frames;
		unsigned int test_frames; /* of those, the ones that held the test tone */
	} ends[SIDES];
	/* Who must talk first for a call to be answered, or SIDES if that does not matter. */
	enum side opener;

	/* The test over that is on its way. */
	bool on_trial;
	enum side talker;
	int64_t keyed_ms;
};

struct rig {
	struct daemon *daemons[SIDES];
	unsigned int lane_count;
	struct lane lanes[RIG_MAX_LANES];
	struct wav_clip *test_tone;
	/* A fault has lost packets to this side's radios, so silence must stand for an unkey. */
	bool unkeys_lost[SIDES];

	unsigned int alert_count;
	struct rig_alert {
		const char *user;
		bool stands;
	} alerts[RIG_MAX_ALERTS];
};

/* First thing in main(). An argument chooses tests by name, with * and ? in it. */
void soak_begin(int argc, char **argv);
/* Whether this is `make soak`, and not the short version. */
bool soak_is_full(void);

/* Not yet started. Every timer but deaf-time has its default. The transport is "udp" or "tcp". */
struct rig *rig_new(unsigned int lanes, const char *transport);
void lane_set_group(struct lane *lane, const char *lines);
/* Starts both daemons, and waits until every group is affiliated. */
void rig_start(struct rig *rig);
const char *rig_host(const struct rig *rig, enum side side);

#define for_each_lane(lane, rig) \
	for (struct lane *lane = (rig)->lanes; lane < (rig)->lanes + (rig)->lane_count; lane++)

/* The lane's own radio at that end starts to say this. */
void lane_say(struct lane *lane, enum side side, const struct wav_clip *clip);
/* It unkeys now, if it is talking. */
void lane_unkey(struct lane *lane, enum side side);
/* As a radio has it, which gives up on a transmission whose unkey never comes. */
bool lane_end_is_keyed(const struct lane_end *end);
/* Nobody talks, and no transmitter has sent anything for this long. */
bool lane_is_quiet(const struct lane *lane, unsigned int ms);

enum trial {
	TRIAL_OPEN,
	TRIAL_HEARD,
	TRIAL_LOST,
};

/* A short over of the test tone, which the other end must begin to hear within 2 s. */
void lane_try(struct lane *lane, enum side talker);
enum trial lane_trial(struct lane *lane);
/* Both of those. Returns whether it was heard. */
bool lane_carries(struct lane *lane, enum side talker);

/* Starts `iwf KIND ACTION` for the lane's radio at that end. */
struct child *lane_operate(struct lane *lane, enum side side, const char *kind, const char *action);
/* Starts the command for a radio that does nothing else, and notes what must come of it. */
struct child *lane_raise_alert(struct lane *lane, enum side side);
struct child *lane_cancel_alert(struct lane *lane, enum side side, unsigned int number);
