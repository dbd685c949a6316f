#include "tests/soak/network.h"

#include <errno.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <unistd.h>

#include "tests/e2e/harness/child.h"

/* Debian puts it outside an ordinary user's PATH. */
#define DEBIAN_NFT "/usr/sbin/nft"
#define TABLE "add table ip soak; add chain ip soak in { type filter hook input priority 0; }"

static bool is_entered;

static void must(bool done, const char *what)
{
	if (done)
		return;
	fprintf(stderr, "soak: %s: %s. It needs root, or unprivileged user namespaces.\n", what,
		strerror(errno));
	exit(2);
}

static void write_setting(const char *path, const char *text)
{
	FILE *file = fopen(path, "we");

	must(file && fputs(text, file) >= 0 && !fclose(file), path);
}

static void enter_user_namespace(void)
{
	char user[32], group[32];

	snprintf(user, sizeof(user), "0 %u 1", geteuid());
	snprintf(group, sizeof(group), "0 %u 1", getegid());
	must(!unshare(CLONE_NEWUSER), "a user namespace");
	write_setting("/proc/self/setgroups", "deny");
	write_setting("/proc/self/uid_map", user);
	write_setting("/proc/self/gid_map", group);
}

void network_enter(void)
{
	struct ifreq loopback = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	int fd;

	if (geteuid())
		enter_user_namespace();
	must(!unshare(CLONE_NEWNET | CLONE_NEWNS), "a network and a mount namespace");
	must(!mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL), "private mounts");
	fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	must(fd >= 0 && !ioctl(fd, SIOCSIFFLAGS, &loopback), "the loopback interface");
	close(fd);
	is_entered = true;
}

static void nft(const char *commands)
{
	struct child *child;

	/* Outside the namespace this would change the machine's own firewall. */
	OSMO_ASSERT(is_entered);
	child = child_start(WORDS(access(DEBIAN_NFT, X_OK) ? "nft" : DEBIAN_NFT, commands));
	if (child_wait(child))
		world_fail("nft %s: %s", commands, child_err(child));
}

void network_rule(const char *rule)
{
	nft(textf(TABLE "; insert rule ip soak in %s", rule));
}

void network_mute(const char *from, const char *to)
{
	network_rule(textf("ip saddr %s ip daddr %s drop", from, to));
}

void network_cut(const char *one, const char *other)
{
	network_rule(
		textf("ip saddr . ip daddr { %s . %s, %s . %s } drop", one, other, other, one));
}

void network_repair(void)
{
	nft(TABLE "; flush chain ip soak in");
}
