/* A simulated radio and its user, on any link: it talks, listens and sends alarms. */
#pragma once

#include "lmr/link.h"
#include "sim/sound.h"

#define HANDSET_NO_MDC (-1)

struct handset;
typedef void handset_fn(struct handset *handset);

/* Embed it, zeroed, and make it the user of the script's steps and of handset_events. */
struct handset {
	struct script *script;
	struct link *link;
	struct link_talker own;
	int mdc_unit;
	handset_fn *send_p25_alarm; /* NULL unless the link is digital P25 */
	bool waits_for_channel;	    /* or else it keys over whatever it hears */

	/* The module's own. */
	struct ears ears;
	struct player *player;
	struct link_talker heard;
	struct mdc_demodulator *demodulator;
	handset_fn *when_clear;
	char path[1024];
	unsigned int alarms_left;
	struct osmo_timer_list alarm_timer;
};

/* The signal event is the acknowledgement of an alarm. */
extern const struct link_events handset_events;

/* Runs the script, once the link is open. `record` may be NULL. */
enum sim_exit handset_run(struct handset *handset, void *ctx, struct sip_loop *loop,
			  const char *record);

/* Each of these ends the script's step. The last two need an ID. */
void handset_talk(struct handset *handset, const char *path, enum urgency urgency);
void handset_step_talk(void *handset, const char *path);
void handset_step_listen(void *handset, const char *unused);
void handset_alarm(struct handset *handset);
void handset_status(struct handset *handset, uint8_t status);
