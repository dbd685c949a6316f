#include "tests/simulation/plan.h"

#include <errno.h>
#include <stdlib.h>

#include "tests/support/test.h"

#define LONGEST_WAIT_MS 6000
#define MEAN_ROUND_STEPS 16
#define WORST_PERCENT 30
#define DENIAL_PERCENT 10

static const struct {
	unsigned int weight;
	unsigned int longest_ms;
} actions[ACTIONS] = {
	[RADIO_TALKS] = { 8, 1200 },	    [RADIO_PRESSES_BUTTON] = { 6, 0 },
	[RADIO_SENDS_CODE] = { 14, 0 },	    [OPERATOR_ASKS] = { 10, 0 },
	[OPERATOR_RAISES_ALERT] = { 5, 0 }, [OPERATOR_CANCELS_ALERT] = { 7, 0 },
	[USER_TALKS] = { 4, 600 },	    [USER_ASKS] = { 12, 0 },
	[USER_RAISES_ALERT] = { 4, 0 },	    [USER_CANCELS_ALERT] = { 8, 0 },
	[USER_HANGS_UP] = { 3, 0 },	    [CONNECTIONS_CLOSE] = { 2, 0 },
	[NETWORK_FAILS] = { 2, 45000 },	    [GATEWAY_RELOADS] = { 3, 0 },
	[GATEWAY_RESTARTS] = { 1, 8000 },   [GATEWAY_IS_KILLED] = { 1, 8000 },
};

static struct site draw_site(uint64_t seed)
{
	struct site drawn = { .attachment = seed % ATTACHMENTS, .tcp = seed / ATTACHMENTS % 2 };

	drawn.per_radio = random_below(2) && drawn.attachment == ATTACHED_AS_SERVER;
	drawn.session_s = random_below(2) ? 90 : 8;
	drawn.options_s = random_below(4) ? 60 : 5;
	return drawn;
}

static enum action draw_action(const unsigned int weights[ACTIONS])
{
	unsigned int total = 0, drawn;
	enum action action = 0;

	for (int i = 0; i < ACTIONS; i++)
		total += weights[i];
	for (drawn = random_below(total); drawn >= weights[action]; action++)
		drawn -= weights[action];
	return action;
}

/*
 * Has a state announced while the first call is being set up. Chance alone seldom does, since later
 * a call is usually up already, or is urgent from the start.
 */
static void cross_first_call(struct step steps[2])
{
	steps[0].action = RADIO_TALKS;
	steps[0].duration_ms = actions[RADIO_TALKS].longest_ms;
	steps[0].wait_ms = random_below(actions[RADIO_TALKS].longest_ms);
	steps[0].ends_round = false;
	steps[1].action = USER_ASKS;
	steps[1].group = steps[0].group;
	steps[1].code = random_below(2) ? CODE_EMERGENCY : CODE_PERIL;
}

/* Each seed leaves some actions and faults out, so that the rest meet one another more often. */
void plan_draw(struct plan *plan, uint64_t seed)
{
	unsigned int weights[ACTIONS], groups, radios;

	random_seed(seed);
	*plan = (struct plan){ .seed = seed, .site = draw_site(seed) };
	for (int i = 0; i < FAULT_DENIAL; i++)
		plan->weather.percent[i] = random_below(2) ? 1 + random_below(WORST_PERCENT) : 0;
	for (int i = 0; i < ACTIONS; i++)
		weights[i] = i == RADIO_SENDS_CODE || random_below(4) ? actions[i].weight : 0;
	groups = 1 + random_below(SITE_GROUPS);
	radios = 1 + random_below(SITE_RADIOS);

	for (struct step *step = plan->steps; step < plan->steps + PLAN_STEPS; step++) {
		step->action = draw_action(weights);
		step->group = random_below(groups);
		step->radio = random_below(radios);
		step->user = SITE_DISPATCHER + random_below(SITE_USERS);
		step->code = CODE_EMERGENCY + random_below(CODE_CANCEL_PERIL);
		step->variant = random_below(2);
		step->duration_ms = weather_draw_wait_ms(actions[step->action].longest_ms);
		step->wait_ms = random_below(8) ? weather_draw_wait_ms(LONGEST_WAIT_MS) : 0;
		step->chance = random_below(UINT32_MAX);
		step->ends_round = !random_below(MEAN_ROUND_STEPS);
	}
	plan->steps[PLAN_STEPS - 1].ends_round = true;
	/* A denial excuses much, so few seeds have any. */
	plan->weather.percent[FAULT_DENIAL] = random_below(5) ? 0 : DENIAL_PERCENT;
	if (random_below(2))
		cross_first_call(plan->steps);
}

int plan_keep_steps(struct plan *plan, const char *list)
{
	for (int i = 0; i < PLAN_STEPS; i++)
		plan->steps[i].use = STEP_LEFT_OUT;
	while (*list) {
		char *end;
		unsigned long number = strtoul(list, &end, 10);

		if (end == list || number >= PLAN_STEPS)
			return -EINVAL;
		plan->steps[number].use = *end == 'c' ? STEP_WITHOUT_FAULTS : STEP_WITH_FAULTS;
		end += *end == 'c';
		list = end + (*end == ',');
	}
	return 0;
}

void plan_print_steps(const struct plan *plan, FILE *out)
{
	const char *comma = "";

	for (int i = 0; i < PLAN_STEPS; i++) {
		if (plan->steps[i].use == STEP_LEFT_OUT)
			continue;
		fprintf(out, "%s%d%s", comma, i, plan->steps[i].use == STEP_WITH_FAULTS ? "" : "c");
		comma = ",";
	}
}
