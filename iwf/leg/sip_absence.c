/*
 * Decides whether the radios are told that their call went ahead without some members. The
 * controlling function says so by Warning 111, by a list of users, or by both. It may list the
 * gateway itself, which turned the invitation down because it was already in the call, and that is
 * nothing to warn of.
 */
#include "iwf/leg/sip_absence.h"
#include "iwf/config/radios.h"
#include "iwf/leg/sip_leg.h"
#include "sip/mcptt/body/id.h"

static void tell(struct sip_leg *leg, const char *reason)
{
	leg->call->absence.state = ABSENCE_TOLD;
	osmo_timer_del(&leg->call->absence.wait);
	leg->leg.events->incomplete(leg->leg.user, reason);
}

static void on_no_list(void *leg)
{
	tell(leg, "the MCPTT system says that the call proceeded without all required members");
}

/* Says whether the user is the gateway, the call's caller, or a radio that we have affiliated. */
static bool is_ours(const struct sip_leg *leg, const char *user)
{
	char gateway[SIP_URI_SIZE];

	radio_to_system_user(leg->system->config, leg->system->settings, "", gateway);
	return mcptt_id_equal(user, gateway) || mcptt_id_equal(user, leg->call->user) ||
	       affiliations_has_user(&leg->affiliations, user);
}

void sip_absence_take_list(struct sip_leg *leg, const struct mcptt_info *info)
{
	if (!info || !info->absent_users || leg->call->absence.state == ABSENCE_TOLD)
		return;
	for (const char *const *user = info->absent_users; *user; user++) {
		if (!is_ours(leg, *user)) {
			tell(leg, "the MCPTT system says that members are missing");
			return;
		}
	}
	leg->call->absence.state = ABSENCE_ONLY_OURS;
	osmo_timer_del(&leg->call->absence.wait);
}

void sip_absence_take_warning(struct sip_leg *leg)
{
	if (leg->call->absence.state == ABSENCE_UNKNOWN)
		clock_timer_start(&leg->call->absence.wait,
				  leg->system->config->priority_timers.follow_up_ms);
}

void sip_absence_init(struct sip_leg *leg)
{
	osmo_timer_setup(&leg->call->absence.wait, on_no_list, leg);
}
