#include "iwf/leg/sip_answer.h"

/* Says whether a refusal is about the calling user, so that another user may fare better. */
static bool blames_user(const struct sip_message *response)
{
	return sip_message_has_warning(response, WARNING_NOT_A_MEMBER) ||
	       sip_message_has_warning(response, WARNING_MAY_NOT_START) ||
	       sip_message_has_warning(response, WARNING_NOT_AFFILIATED) ||
	       sip_message_has_warning(response, WARNING_MAY_NOT_JOIN);
}

struct leg_answer sip_answer_read(struct mcptt_system *system, const struct sip_message *response)
{
	const struct mcptt_info *info = response->content.info;

	return (struct leg_answer){
		.priority = { .status = response->status,
			      .info_pending =
				      sip_message_has_warning(response, WARNING_INFO_PENDING),
			      .blames_user = blames_user(response),
			      /* A proxy answers with these when its own wait has run out. */
			      .may_have_arrived = response->local || response->status == 408 ||
						  response->status == 504,
			      .indicators = info ? info->indicators : (struct indicators){ 0 },
			      .cause = response->summary },
		.unanswered = mcptt_system_was_away(system, response),
		.retry_after_ms = response->retry_after_ms,
		.reference = response->call_id,
	};
}
