#include "sip/transport/lookup.h"

#include <netdb.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "sip/transport/uri.h"
#include "state/clock.h"

#define LONGEST_POLL_MS 250

/* Shared with the thread. Whoever lets go last frees it. */
struct job {
	atomic_int holders;
	char name[SIP_URI_SIZE];
	int family;
	int error;
	struct sip_host_list found;
};

struct sip_lookup {
	struct job *job;
	struct osmo_timer_list poll;
	uint32_t poll_ms;
	sip_lookup_fn *done;
	void *user;
};

bool sip_host_is_same(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b)
{
	uint8_t one[sizeof(struct in6_addr)], other[sizeof(one)];
	int size = osmo_sockaddr_to_octets(one, sizeof(one), a);

	return size > 0 && osmo_sockaddr_to_octets(other, sizeof(other), b) == size &&
	       !memcmp(one, other, size);
}

unsigned int sip_host_list_find(const struct sip_host_list *list, const struct osmo_sockaddr *host)
{
	unsigned int i = 0;

	while (i < list->count && !sip_host_is_same(&list->hosts[i], host))
		i++;
	return i;
}

static void let_go(struct job *job)
{
	if (atomic_fetch_sub(&job->holders, 1) == 1)
		free(job);
}

static void *run(void *data)
{
	struct job *job = data;
	struct addrinfo hints = { .ai_family = job->family, .ai_socktype = SOCK_DGRAM };
	struct addrinfo *all = NULL;

	job->error = getaddrinfo(job->name, NULL, &hints, &all);
	for (const struct addrinfo *one = all; one && job->found.count < SIP_LOOKUP_MAX_HOSTS;
	     one = one->ai_next) {
		struct osmo_sockaddr address = { 0 };

		memcpy(&address, one->ai_addr, OSMO_MIN(one->ai_addrlen, sizeof(address)));
		if (sip_host_list_find(&job->found, &address) == job->found.count)
			job->found.hosts[job->found.count++] = address;
	}
	if (all)
		freeaddrinfo(all);
	let_go(job);
	return NULL;
}

static void on_poll(void *data)
{
	struct sip_lookup *lookup = data, finished = *lookup;
	struct sip_host_list found;
	int error;

	if (atomic_load(&lookup->job->holders) > 1) {
		lookup->poll_ms = OSMO_MIN(2 * lookup->poll_ms, LONGEST_POLL_MS);
		clock_timer_start(&lookup->poll, lookup->poll_ms);
		return;
	}
	found = lookup->job->found;
	error = lookup->job->error;
	talloc_free(lookup);
	finished.done(finished.user, &found, error ? gai_strerror(error) : NULL);
}

static int lookup_destroy(struct sip_lookup *lookup)
{
	osmo_timer_del(&lookup->poll);
	let_go(lookup->job);
	return 0;
}

static void start_thread(struct job *job)
{
	sigset_t all, before;
	pthread_t thread;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (pthread_create(&thread, NULL, run, job)) {
		job->error = EAI_MEMORY;
		atomic_store(&job->holders, 1);
	} else {
		pthread_detach(thread);
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

struct sip_lookup *sip_lookup_start(void *ctx, const char *name, int family, sip_lookup_fn *done,
				    void *user)
{
	struct sip_lookup *lookup = talloc(ctx, struct sip_lookup);
	struct job *job = calloc(1, sizeof(*job));

	OSMO_ASSERT(lookup && job);
	atomic_init(&job->holders, 2);
	OSMO_STRLCPY_ARRAY(job->name, name);
	job->family = family;
	*lookup = (struct sip_lookup){ .job = job, .poll_ms = 1, .done = done, .user = user };
	osmo_timer_setup(&lookup->poll, on_poll, lookup);
	clock_timer_start(&lookup->poll, lookup->poll_ms);
	talloc_set_destructor(lookup, lookup_destroy);
	start_thread(job);
	return lookup;
}
