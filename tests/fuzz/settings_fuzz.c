/* iwf.conf, beside good CSV files. scripts/fuzz.sh takes the dictionary from the manual. */
#include "tests/fuzz/rig/files.h"

void fuzz_one(void *ctx, struct bytes input)
{
	files_load_with(ctx, "iwf.conf", input);
}

void fuzz_seeds(void *ctx)
{
	static const char *const additions[] = {
		"",
		"[log]\nto = syslog ; a comment\nformat = json\n[media]\nports = 41000-41999\n"
		"address = 127.0.0.1\n[priority]\nemergency = mcpttp.14\nanswer-timeout = 1min\n"
		"[floor]\nnormal = 4\nt100 = 1s\n",
		"[link p25]\ntype = dfsi\nlocal = [::1]:34003\nremote = [::1]:50006\nnac = F7E\n"
		"channel = 1\nperil-priority = 6\nheartbeat = 2s\n",
		"[link ems]\ntype = rtp\nlocal = 127.0.0.1:34002\nremote = 239.1.1.1:32002\n"
		"accept-from = 127.0.0.4, 127.0.0.5\nsignalling = mdc1200, dtmf\nreceive-gain = -3\n"
		"peril-start = status 3, dtmf *91\nlocation = 47.6, -122.3\nkeying = voice\n",
		"[tls]\nca-file = secret\ncertificate-file = secret\nverify = no\n"
		"[mcptt far]\nuri = sip:c@far\namr-wb-rate = 23.85\n"
		"next-hop = sip:a.invalid;transport=tls, sip:127.0.0.9;transport=tcp\n",
		"[group two]\nuri = sip:two@lmr\nmembers = members.csv\nack-area = 47.6, -122.3, 5km\n"
		"late-emergency = message, response\nminimum-to-start = 1\n",
	};

	(void)ctx;
	for (size_t i = 0; i < ARRAY_SIZE(additions); i++) {
		seed_text(SITE_SETTINGS);
		seed_text(additions[i]);
		seed_end();
	}
}
