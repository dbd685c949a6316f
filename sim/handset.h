/* A simulated radio and its user, on any link: it talks, listens and sends alarms. */
#pragma once

#include "lmr/link.h"
#include "sim/sound.h"

/* The value of `mdc_unit` for a radio that sends no MDC-1200. */
#define HANDSET_NO_MDC (-1)

/*
 * One radio. Embed it zeroed, fill in the first fields, and make it the `user` of the script's
 * steps and of handset_events.
 */
struct handset;

/* Does something with the handset, such as starting a transmission. */
typedef void handset_fn(struct handset *handset);

/* Embed it, zeroed, and make it the user of the script's steps and of handset_events. */
struct handset {
	struct script *script;
	struct link *link;
	struct link_talker own;	    /* its ID and talkgroup, as the protocol carries them */
	int mdc_unit;		    /* its MDC-1200 ID, or HANDSET_NO_MDC */
	handset_fn *send_p25_alarm; /* NULL unless the link is digital P25 */
	bool waits_for_channel;	    /* or else it keys over whatever it hears */

	/* The module's own. */
	struct ears ears;
	struct player *player;	  /* while it transmits */
	struct link_talker heard; /* whom it hears, or last heard */
	struct mdc_demodulator *demodulator;
	handset_fn *when_clear;	  /* what to do once the channel is free, or NULL */
	char path[1024];	  /* the file to play next */
	unsigned int alarms_left; /* tries, until an alarm is acknowledged */
	struct osmo_timer_list alarm_timer;
};

/*
 * The events to open the handset's link with. The signal event brings the acknowledgement of an
 * alarm.
 */
extern const struct link_events handset_events;

/*
 * Runs the script, once the link is open, and returns the exit status. What the radio hears is
 * written to the WAV file `record`, unless that is NULL.
 */
enum sim_exit handset_run(struct handset *handset, void *ctx, struct sip_loop *loop,
			  const char *record);

/* Keys with this urgency, plays a WAV file, unkeys, and ends the script's step. */
void handset_talk(struct handset *handset, const char *path, enum urgency urgency);

/* The `talk` step: handset_talk() with no urgency. */
void handset_step_talk(void *handset, const char *path);

/* The `listen` step, which ends when the radio has heard speech to its end. */
void handset_step_listen(void *handset, const char *unused);

/*
 * Sends alarms until one is acknowledged, and then ends the script's step. The radio needs an ID.
 */
void handset_alarm(struct handset *handset);

/* Sends an MDC-1200 status, and ends the script's step. The radio needs an MDC-1200 ID. */
void handset_status(struct handset *handset, uint8_t status);
