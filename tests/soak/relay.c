#include "tests/soak/relay.h"

#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/ip.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/linuxlist.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Tells the packets that the relay has sent from the others. */
#define RELAYED_TTL 33
/* From one packet of speech behind to three. */
#define LEAST_DELAY_MS 25
#define MOST_DELAY_MS 70
#define UDP_CHECKSUM_AT 6
#define TCP_CHECKSUM_AT 16

struct held {
	struct llist_head in_relay;
	int64_t due_ms;
	size_t length;
	uint8_t packet[];
};

struct relay {
	in_addr_t host, peer;
	bool with;
	int tap, out;
	struct llist_head held;
	unsigned int seen, lost, late, doubled;
};

/* Loopback leaves checksums unfinished, and checks those of packets from a raw socket. */
static void finish_checksum(uint8_t *packet, size_t length)
{
	const struct iphdr *ip = (const struct iphdr *)packet;
	size_t start = 4UL * ip->ihl;
	uint8_t *field =
		packet + start + (ip->protocol == IPPROTO_TCP ? TCP_CHECKSUM_AT : UDP_CHECKSUM_AT);
	uint32_t sum = ip->protocol + length - start;

	osmo_store16be(0, field);
	for (size_t i = offsetof(struct iphdr, saddr); i < sizeof(*ip); i += 2)
		sum += osmo_load16be(packet + i);
	for (size_t i = start; i < length; i++)
		sum += (i - start) % 2 ? packet[i] : packet[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	osmo_store16be(~sum, field);
}

static void pass_on(const struct relay *relay, const uint8_t *packet, size_t length)
{
	struct sockaddr_in to = { .sin_family = AF_INET };

	memcpy(&to.sin_addr, packet + offsetof(struct iphdr, daddr), sizeof(to.sin_addr));
	world_send(relay->out, packet, length, to);
}

static void hold(struct relay *relay, const uint8_t *packet, size_t length, unsigned int delay_ms)
{
	struct held *held = talloc_size(relay, sizeof(*held) + length);

	held->due_ms = world_now_ms() + delay_ms;
	held->length = length;
	memcpy(held->packet, packet, length);
	llist_add_tail(&held->in_relay, &relay->held);
}

static bool is_ours(const struct relay *relay, const struct iphdr *ip)
{
	in_addr_t other = ip->saddr == relay->host ? ip->daddr : ip->saddr;

	return (ip->saddr == relay->host || ip->daddr == relay->host) &&
	       (other == relay->peer) == relay->with && ip->ttl != RELAYED_TTL &&
	       (ip->protocol == IPPROTO_UDP || ip->protocol == IPPROTO_TCP);
}

static void take(struct relay *relay, uint8_t *packet, size_t length)
{
	unsigned int fate = random_below(100) / RELAY_PERCENT;

	((struct iphdr *)packet)->ttl = RELAYED_TTL;
	finish_checksum(packet, length);
	relay->seen++;
	relay->lost += fate == 0;
	relay->late += fate == 1;
	relay->doubled += fate == 2;
	if (fate == 1)
		hold(relay, packet, length,
		     LEAST_DELAY_MS + random_below(MOST_DELAY_MS - LEAST_DELAY_MS));
	if (fate == 2)
		hold(relay, packet, length, random_below(MOST_DELAY_MS));
	if (fate >= 2)
		pass_on(relay, packet, length);
}

static void run(void *self)
{
	static _Alignas(struct iphdr) uint8_t packet[IP_MAXPACKET];
	struct relay *relay = self;
	struct held *held, *next;
	ssize_t length;

	while (relay->tap >= 0 && (length = recv(relay->tap, packet, sizeof(packet), 0)) > 0) {
		if (is_ours(relay, (struct iphdr *)packet))
			take(relay, packet, length);
	}
	llist_for_each_entry_safe(held, next, &relay->held, in_relay) {
		if (held->due_ms > world_now_ms())
			continue;
		pass_on(relay, held->packet, held->length);
		llist_del(&held->in_relay);
		talloc_free(held);
	}
}

static int relay_destroy(struct relay *relay)
{
	close(relay->tap);
	close(relay->out);
	return 0;
}

struct relay *relay_start(const char *host, bool with, const char *peer)
{
	static const struct actor actor = { .run = run };
	struct relay *relay = talloc_zero(world, struct relay);
	const int room = 4 << 20;

	relay->host = world_address(host, 0).sin_addr.s_addr;
	relay->peer = world_address(peer, 0).sin_addr.s_addr;
	relay->with = with;
	INIT_LLIST_HEAD(&relay->held);
	relay->out = socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RAW);
	relay->tap = socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, htons(ETH_P_IP));
	talloc_set_destructor(relay, relay_destroy);
	assert_true(relay->out >= 0 && relay->tap >= 0);
	if (setsockopt(relay->tap, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)))
		setsockopt(relay->tap, SOL_SOCKET, SO_RCVBUF, &room, sizeof(room));
	world_add(&actor, relay);
	for (int way = 0; way < 2; way++)
		network_rule(textf("ip ttl != %d ip %s %s ip %s %s %s drop", RELAYED_TTL,
				   way ? "saddr" : "daddr", host, way ? "daddr" : "saddr",
				   with ? "==" : "!=", peer));
	return relay;
}

void relay_stop(struct relay *relay)
{
	network_repair();
	close(relay->tap);
	relay->tap = -1;
	printf("of %u packets, %u were lost, %u late and %u doubled\n", relay->seen, relay->lost,
	       relay->late, relay->doubled);
	assert_true(relay->lost && relay->late && relay->doubled);
}
