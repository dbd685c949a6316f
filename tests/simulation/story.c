#include "tests/simulation/story.h"

#include <err.h>

#include "iwf/config/config.h"
#include "tests/gateway/rig/gateway.h"
#include "tests/simulation/acts.h"
#include "tests/simulation/ledger.h"
#include "tests/simulation/peer/network.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/priority_watch.h"
#include "tests/simulation/radios.h"
#include "tests/simulation/settled.h"
#include "tests/simulation/sockets.h"

/* Time for the first sign-in and the affiliations, which meet no faults. */
#define OPENING_MS 100
#define LONGEST_STOP_MS 35000
#define STOP_POLL_MS 5
/* The gateway gives a change to its store a millisecond after making it. */
#define STORE_MS 2

struct story {
	const struct plan *plan;
	struct run_result *result;
	int next;		  /* the step to begin with */
	const struct step *ended; /* the step that ended the last gateway, or NULL */
	bool round_has_steps;
};

static void stop_cleanly(void)
{
	gateway_rig_terminate();
	for (int ms = 0; gateway_rig_is_running(); ms += STOP_POLL_MS) {
		if (ms > LONGEST_STOP_MS)
			stage_fail(INVARIANT_ALIVE, "the gateway does not stop");
		stage_pass(STOP_POLL_MS);
	}
}

/* Whatever the gateway sends or stores from here on is thrown away, as if it had been killed. */
static void kill_gateway(void)
{
	gateway_rig_settle();
	gateway_rig_advance(STORE_MS);
	gateway_rig_settle();
	sockets_read();
	sockets_discard(true);
	site_save_store();
}

static void end_step(struct story *story, const struct step *step)
{
	if (step->use != STEP_LEFT_OUT)
		stage_pass(step->wait_ms);
	if (!step->ends_round || !story->round_has_steps)
		return;
	stage_trace(DETAIL_STORY, "the faults stop");
	weather_set(NULL, step->chance);
	network_recover();
	settled_await();
	ledger_begin_round();
	story->round_has_steps = false;
}

/* Returns false if the step ends the gateway. */
static bool begin_step(struct story *story, const struct step *step, int number)
{
	bool kills = step->action == GATEWAY_IS_KILLED;

	story->result->steps++;
	story->round_has_steps = true;
	weather_set(step->use == STEP_WITH_FAULTS ? &story->plan->weather : NULL, step->chance);
	if (!kills && step->action != GATEWAY_RESTARTS) {
		acts_do(step, number);
		return true;
	}
	stage_trace(DETAIL_STORY, "step %d: the gateway is %s, and stays away for %u ms", number,
		    kills ? "killed" : "stopped", step->duration_ms);
	ledger_cut_overs_short();
	if (kills)
		kill_gateway();
	else
		stop_cleanly();
	story->ended = step;
	return false;
}

/* Plays steps for as long as one gateway lives. */
static void play(void *user)
{
	struct story *story = user;

	if (story->ended) {
		stage_trace(DETAIL_STORY, "the gateway has started");
		end_step(story, story->ended);
	} else {
		if (peer->start)
			peer->start();
		stage_pass(OPENING_MS);
	}
	story->ended = NULL;
	while (story->next < PLAN_STEPS) {
		int number = story->next++;
		const struct step *step = &story->plan->steps[number];

		if (step->use != STEP_LEFT_OUT && !begin_step(story, step, number))
			break;
		end_step(story, step);
	}
	priority_watch_enable(false);
}

static void run_gateway(struct story *story)
{
	struct problems problems = { .ctx = world };
	struct config *config = config_load(world, site_settings_path, &problems);

	if (!config)
		errx(1, "%s", problems.text);
	priority_watch_enable(true);
	gateway_rig_run(site_settings_path, config, play, story);
}

void story_play(const struct plan *plan, const char *folder, struct run_result *result)
{
	struct story story = { .plan = plan, .result = result };

	site = plan->site;
	site_open(folder);
	stage_trace(DETAIL_STORY, "%s", site_describe());
	priority_watch_open(result);
	peer_open();
	radios_open();
	for (run_gateway(&story); story.ended; run_gateway(&story)) {
		if (story.ended->action == GATEWAY_IS_KILLED)
			site_restore_store();
		else
			sockets_read();
		network_forget_gateway();
		stage_pass(story.ended->duration_ms);
	}
}
