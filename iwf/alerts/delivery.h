/*
 * The state of one alert's way to one group or user, and when it is next to send. internal.h says
 * what a delivery's subject is. sender.c does the sending.
 */
#pragma once

#include "iwf/alerts/internal.h"

/* Adds a delivery in its first state, as yet with no route and no user. The alert owns it. */
struct delivery *alerts_delivery_add(struct alert *alert, const struct state_target *target);

/* Returns the state in which a delivery starts, given its alert and its target. */
enum delivery_state alerts_delivery_first_state(const struct delivery *delivery);

/* Says whether the delivery goes to a system that has us as its client, and so in our own name. */
bool alerts_delivery_is_as_client(const struct delivery *delivery);

/* Returns the name under which an alert that was sent now would stand at the peer. */
const char *alerts_delivery_present_name(const struct delivery *delivery);

/* Sets the name under which the peer knows the alert. The delivery keeps a copy. */
void alerts_delivery_set_user(struct delivery *delivery, const char *user);

/* Says whether the peer holds one alert for both deliveries. */
bool alerts_same_subject(const struct delivery *a, const struct delivery *b);

/* Returns another alert's delivery with the same subject, if such an alert stands, or NULL. */
struct delivery *alerts_delivery_standing_twin(const struct delivery *delivery);

/* Changes the state, and makes the delivery due if the new state has something to send. */
void alerts_delivery_enter(struct delivery *delivery, enum delivery_state state);

/* Enters a settled state, then logs and stores that, and lets machines and commands follow. */
void alerts_delivery_conclude(struct delivery *delivery, enum delivery_state state,
			      const char *cause);

/* Has the alert or the cancel sent once more, because the opposite may have overtaken it. */
void alerts_delivery_say_again(struct delivery *delivery);

/* Says whether the delivery has an alert or a cancel that the peer has yet to accept. */
bool alerts_delivery_has_news(const struct delivery *delivery);

/*
 * Makes the delivery due after `wait_ms`, or when the peer's Retry-After ends if that is later.
 * Does nothing while it has no news, or waits for a try's answer.
 */
void alerts_delivery_schedule(struct delivery *delivery, uint32_t wait_ms);

/* Starts the wait for a cancel's receipt. If none comes, the cancel counts as done. */
void alerts_delivery_await_receipt(struct delivery *delivery);

/* Keeps the reason for a failure that will be tried again, and logs it now and then. */
void alerts_delivery_note_failure(struct delivery *delivery, const char *reason);

/* Gives up on the delivery's unanswered tries, which may or may not have reached the peer. */
void alerts_delivery_drop_tries(struct delivery *delivery);
