/*
 * A channel is one link as the bridge sees it. It gives what the link receives to the right
 * conversation: speech in channel.c, and alarms and codes in signals.c.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Makes a channel with no link open yet. Free it with talloc, once no conversation is on it. */
struct channel *bridge_channel_new(struct bridge *bridge, const struct link_section *section);

/*
 * Opens the channel's link. On a failure it returns a negative errno, and the channel has a
 * stand-in link that is always down.
 */
int bridge_channel_open_link(struct channel *channel);

/* Gives a link that stays open through a reload its new settings and talkgroups. */
void bridge_channel_follow(struct channel *channel);

/* Stops giving a conversation what its channel receives, and ends that over for this reason. */
void bridge_channel_drop(struct conversation *conversation, const char *reason);

/* Acts on a radio's alarm, code or status. */
void bridge_signals_take(struct channel *channel, const struct link_signal *signal);

/*
 * Takes a talker who names no bridged talkgroup, if that is an emergency. Returns the conversation
 * that is to have the speech, or NULL if there is none. The emergency itself is never dropped.
 */
struct conversation *bridge_signals_divert_talker(struct channel *channel,
						  const struct link_talker *talker);

/* Returns the functions by which alerts reach the conversations. */
struct alerts_ops bridge_signals_alerts_ops(struct bridge *bridge);
