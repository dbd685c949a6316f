/* A next hop's name server that is silent, in a network and a file system view of the test's own.
 */
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <unistd.h>

#include "tests/e2e/harness/site.h"

#define DNS_PORT 53
#define DNS_HEADER 12
#define WATCH_MS 2500
/* The resolver's options for a look-up that fails after 150 s, and for one that fails after 1 s. */
#define PATIENT "timeout:30 attempts:5"
#define HASTY "timeout:1 attempts:1"

static bool isolated;

struct name_server {
	int fd;
	unsigned int questions;
	const char *answer; /* NULL: it is silent */
};

static bool put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	bool written = fd >= 0 && write(fd, text, strlen(text)) > 0;

	if (fd >= 0)
		close(fd);
	return written;
}

static bool raise_loopback(void)
{
	struct ifreq request = { .ifr_name = "lo" };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool up;

	if (fd < 0)
		return false;
	up = !ioctl(fd, SIOCGIFFLAGS, &request) && (request.ifr_flags & IFF_UP);
	request.ifr_flags |= IFF_UP;
	up = up || !ioctl(fd, SIOCSIFFLAGS, &request);
	close(fd);
	return up;
}

static bool isolate(void)
{
	char users[32], groups[32];

	snprintf(users, sizeof(users), "0 %u 1", getuid());
	snprintf(groups, sizeof(groups), "0 %u 1", getgid());
	if (unshare(CLONE_NEWUSER | CLONE_NEWNET | CLONE_NEWNS))
		return false;
	put("/proc/self/setgroups", "deny");
	return put("/proc/self/uid_map", users) && put("/proc/self/gid_map", groups) &&
	       !mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL) && raise_loopback();
}

static void replace_file(const char *path, const char *text)
{
	const char *ours = world_path(strrchr(path, '/') + 1);

	world_write(ours, text);
	if (!isolated || mount(ours, path, "none", MS_BIND, NULL)) {
		print_message("this machine gives a test no namespaces of its own\n");
		skip();
	}
}

static int restore_files(struct name_server *server)
{
	(void)server;
	umount2("/etc/resolv.conf", MNT_DETACH);
	umount2("/etc/nsswitch.conf", MNT_DETACH);
	return 0;
}

static void serve(void *self)
{
	struct name_server *server = self;
	struct sockaddr_in from = { 0 };
	socklen_t size = sizeof(from);
	uint8_t packet[512];
	ssize_t length;

	while ((length = recvfrom(server->fd, packet, sizeof(packet) / 2, 0,
				  (struct sockaddr *)&from, &size)) > DNS_HEADER) {
		server->questions++;
		if (!server->answer)
			continue;
		/* RFC 1035 4.1: the question, and one address record for its name. */
		test_from_hex(packet + 2, DNS_HEADER - 2, "8180 0001 0001 0000 0000");
		length += (ssize_t)test_from_hex(
			packet + length, sizeof(packet) / 2,
			textf("c00c 0001 0001 0000003c 0004 %08x",
			      ntohl(world_address(server->answer, 0).sin_addr.s_addr)));
		world_send(server->fd, packet, length, from);
	}
}

static struct name_server *name_server_new(struct site *site, const char *options)
{
	static const struct actor actor = { .run = serve };
	struct name_server *server = talloc_zero(world, struct name_server);
	const char *host = world_new_host();

	replace_file("/etc/resolv.conf", textf("nameserver %s\noptions %s\n", host, options));
	replace_file("/etc/nsswitch.conf", "hosts: dns\n");
	talloc_set_destructor(server, restore_files);
	server->fd = world_udp(host, DNS_PORT);
	world_add(&actor, server);
	daemon_set(site->daemon, "mcptt county",
		   textf("next-hop = sip:proxy.mc.example.com:%u\noptions-interval = 300ms",
			 SERVER_SIP_PORT));
	return server;
}

static int64_t processor_ms(const struct daemon *daemon)
{
	char *fields = strrchr(world_read(world, textf("/proc/%d/stat", daemon->child->pid)), ')');
	int64_t ticks;

	/* proc(5): utime and stime are the 12th and 13th fields after the name. */
	for (int i = 0; i < 12; i++)
		fields = strchr(fields + 1, ' ');
	ticks = strtol(fields, &fields, 10);
	return (ticks + strtol(fields, NULL, 10)) * 1000 / sysconf(_SC_CLK_TCK);
}

E2E_TEST(a_dead_name_server_neither_stalls_nor_spins_the_gateway)
{
	struct site *site = site_new();
	struct name_server *server = name_server_new(site, PATIENT);
	int64_t used_ms;

	daemon_write(site->daemon, "password", "secret\n");
	daemon_set(site->daemon, "mcptt county",
		   "attach = client\nuser = sip:gateway1@mc.example.com\npassword-file = password");
	daemon_start(site->daemon);
	WAIT_UNTIL(server->questions, "a question to the name server");
	daemon_wait(site->daemon, "system.down", "reason~the name server has not answered");

	used_ms = processor_ms(site->daemon);
	site_key(site);
	world_watch(WATCH_MS);
	used_ms = processor_ms(site->daemon) - used_ms;
	print_message("processor time: %d ms in %d ms\n", (int)used_ms, WATCH_MS);
	assert_true(used_ms < WATCH_MS / 4);
	daemon_wait_status(site->daemon, "systems/0/state=down");

	/* A gateway that waited for its look-up would outlast the harness's wait, and fail. */
	daemon_stop(site->daemon);
}

E2E_TEST(service_starts_when_the_name_server_is_back)
{
	struct site *site = site_new();
	struct name_server *server = name_server_new(site, HASTY);

	daemon_start(site->daemon);
	daemon_wait(site->daemon, "system.down", "reason~no address is known");
	server->answer = site->server->host;
	daemon_wait(site->daemon, "system.up");
	site_radio_calls(site);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_dead_name_server_neither_stalls_nor_spins_the_gateway),
		E2E(service_starts_when_the_name_server_is_back),
	};

	isolated = isolate();
	return test_main(tests, argc, argv);
}
