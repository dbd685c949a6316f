#include "tests/bench/rtpengine.h"

#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/peers/sip_text.h"

#define CONTROL_PORT 19000
#define CODEC "AMR-WB/16000/1/12650//octet-align=1;mode-set=2"

/* Its "ng" protocol is a cookie and a bencoded dictionary. */
static const char *bencoded(const char *text)
{
	return textf("%zu:%s", strlen(text), text);
}

static const char *exchange(const struct endpoint *control, const char *entries)
{
	static unsigned int number;
	const char *cookie = textf("c%u ", ++number), *request = textf("%sd%se", cookie, entries);
	char *reply = talloc_zero_size(world, 4096);

	/* It answers a repeated cookie from its cache, and is deaf while it starts. */
	for (int tries = 0; tries < 100; tries++) {
		endpoint_send(control, request, strlen(request));
		for (int64_t until_ms = world_now_ms() + 200; world_now_ms() < until_ms;
		     world_step()) {
			if (recv(control->fd, reply, 4095, 0) > 0 && strstr(reply, cookie) == reply)
				return reply;
		}
	}
	world_fail("rtpengine does not answer");
}

/* Returns where rtpengine wants the other side's speech. */
static struct sockaddr_in describe(const struct endpoint *control, const char *host,
				   const char *entries, const char *media)
{
	const char *sdp = textf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\n%s",
				host, host, media);
	const char *reply = exchange(
		control, textf("%s8:from-tag1:a3:ICE6:remove3:sdp%s", entries, bencoded(sdp)));
	struct sockaddr_in remote = control->remote;

	assert_contains(reply, "6:result2:ok");
	remote.sin_port = htons(strtoul(text_between(reply, "m=audio ", " "), NULL, 10));
	return remote;
}

static void connect_path(const struct endpoint *control, struct talkpath *path)
{
	const char *call = textf("7:call-id%s", bencoded(textf("path-%u", path->index)));

	path->speech.remote = describe(
		control, path->all->host,
		textf("7:command5:offer%s5:codecd4:maskl3:alle9:transcodel%see", call,
		      bencoded(CODEC)),
		textf("m=audio %u RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n", path->radio.port));
	path->radio.remote = describe(
		control, path->all->host, textf("7:command6:answer%s6:to-tag1:b", call),
		textf("m=audio %u RTP/AVP %u\r\na=rtpmap:%u AMR-WB/16000\r\na=fmtp:%u octet-align=1;mode-set=2\r\n",
		      path->speech.port, TALKPATH_AMRWB_TYPE, TALKPATH_AMRWB_TYPE,
		      TALKPATH_AMRWB_TYPE));
}

struct child *rtpengine_start(struct talkpaths *all)
{
	const char *host = world_new_host();
	struct endpoint control = { .fd = world_udp(all->host, CONTROL_PORT),
				    .remote = world_address(host, CONTROL_PORT) };
	struct child *child =
		child_start(WORDS("rtpengine", "--config-file=none", "--foreground", "--log-stderr",
				  "--log-level=4", "--table=-1", textf("--interface=%s", host),
				  textf("--listen-ng=%s:%u", host, CONTROL_PORT), "--num-threads=2",
				  "--port-min=26000", "--port-max=29999"));

	for (unsigned int i = 0; i < all->count; i++)
		connect_path(&control, &all->paths[i]);
	return child;
}
