/* The table of radio protocols, and the questions that a link's driver answers about its settings.
 */
#include "lmr/driver.h"

const char *const link_type_names[] = {
	[LINK_USRP] = "usrp", [LINK_RTP] = "rtp", [LINK_DFSI] = "dfsi", NULL
};

static const struct link_driver *const drivers[] = {
	[LINK_USRP] = &usrp_driver,
	[LINK_RTP] = &rtp_link_driver,
	[LINK_DFSI] = &dfsi_driver,
};

#define MDC_ID_BITS 16

struct link_traits link_traits(const struct link_config *config)
{
	struct link_traits traits = drivers[config->type]->traits(config);

	if (!traits.id_bits && config->signalling & LINK_SIGNALLING_MDC1200)
		traits.id_bits = MDC_ID_BITS;
	return traits;
}

void link_check_settings(struct link_config *config, const struct link_checker *checker)
{
	if (drivers[config->type]->check)
		drivers[config->type]->check(config, checker);
}

int link_open(struct link **link, void *ctx, uv_loop_t *loop, const struct link_config *config,
	      const struct link_events *events, void *user)
{
	return link_open_driver(link, ctx, loop, drivers[config->type], config, events, user);
}
