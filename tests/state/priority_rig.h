/* One talkgroup's priority procedures on the fake clock, for tests to drive. */
#pragma once

#include "state/priority_group.h"
#include "state/rights.h"
#include "tests/support/test.h"

#define ANSWER_MS 10000
#define FOLLOW_UP_MS 2000
#define NOT_SETTLED (-1)

struct priority_rig {
	struct priority_group *group;
	bool open;
	int outcome;
	unsigned int changes;
	struct priority_marking marking;
};

#define EMERGENCY(value) ((struct indicators){ .emergency = INDICATOR_##value })
#define PERIL(value) ((struct indicators){ .imminent_peril = INDICATOR_##value })
#define NOTHING ((struct indicators){ 0 })

struct priority_rig *priority_rig_new(void *ctx, struct priority_domain *domain);

/* Judges the request, and opens it if it is to be sent. */
enum priority_verdict rig_ask_as(struct priority_rig *rig, const char *radio, enum priority_ask ask,
				 enum indicator_method method, unsigned int rights);
void rig_ask(struct priority_rig *rig, const char *radio, enum priority_ask ask);
void rig_answer(struct priority_rig *rig, int status, struct indicators said);
void rig_answer_149(struct priority_rig *rig);
void rig_announce(struct priority_rig *rig, enum indicator_method method, struct indicators said);

/* As "MES MEG MEGC MIG MIGC": "- 1 1 1 1" is the initial state, and "S" is MES set. */
const char *rig_states(const struct priority_rig *rig, const char *radio);
#define assert_states(rig, radio, expected) assert_string_equal(rig_states(rig, radio), expected)
