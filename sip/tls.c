#include "sip/tls.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sofia-sip/tport_tag.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "sip/internal.h"

#define MAX_CHAIN 8
#define MAX_FILE_SIZE (1 << 20)
/* One failed handshake fails every request that waited for it. */
#define COMPLAINT_FRESH_MS 500

static const char *key_of(const struct sip_tls_config *config)
{
	return config->key_file ? config->key_file : config->certificate_file;
}

static const char *fault(void *ctx, const char *path, const char *what)
{
	return talloc_asprintf(ctx, "%s: %s", path, access(path, R_OK) ? strerror(errno) : what);
}

/* sofia-sip carries on without a certificate that it cannot load, so they are tried here. */
const char *sip_tls_check(void *ctx, const struct sip_tls_config *config)
{
	SSL_CTX *trial = SSL_CTX_new(TLS_method());
	const char *own = config->certificate_file, *why = NULL;
	char no_passphrase[] = "";

	OSMO_ASSERT(trial);
	SSL_CTX_set_default_passwd_cb_userdata(trial, no_passphrase);
	if (config->verify && !SSL_CTX_load_verify_file(trial, config->ca_file))
		why = fault(ctx, config->ca_file, "it holds no certificate in PEM form");
	else if (own && SSL_CTX_use_certificate_file(trial, own, SSL_FILETYPE_PEM) != 1)
		why = fault(ctx, own, "it holds no usable certificate in PEM form");
	else if (own &&
		 (SSL_CTX_use_PrivateKey_file(trial, key_of(config), SSL_FILETYPE_PEM) != 1 ||
		  !SSL_CTX_check_private_key(trial)))
		why = fault(
			ctx, key_of(config),
			"it does not hold the certificate's key, in PEM form and with no passphrase");
	SSL_CTX_free(trial);
	ERR_clear_error();
	return why;
}

static int append(int to, const char *path)
{
	int from, rc = 0;

	if (!path)
		return 0;
	from = open(path, O_RDONLY | O_CLOEXEC);
	if (from < 0)
		return -errno;
	if (sendfile(to, from, NULL, MAX_FILE_SIZE) < 0 || write(to, "\n", 1) < 0)
		rc = -errno;
	close(from);
	return rc;
}

/* Gives the folder a file of that name, whose content stays in memory. Returns its descriptor. */
static int plant(int folder, const char *name, const char *first, const char *second)
{
	int fd = memfd_create(name, MFD_CLOEXEC), rc;
	char target[32];

	if (fd < 0)
		return -errno;
	snprintf(target, sizeof(target), "/proc/self/fd/%d", fd);
	rc = append(fd, first);
	if (!rc)
		rc = append(fd, second);
	if (!rc && symlinkat(target, folder, name))
		rc = -errno;
	if (rc)
		close(fd);
	return rc ? rc : fd;
}

static int bind_transport(struct sip_stack *stack, const struct sip_tls_config *config,
			  const char *folder)
{
	const char *url = talloc_asprintf(stack, "sips:%s;transport=tls", stack->tls_host_port);
	unsigned int policy =
		config->verify ? TPTLS_VERIFY_IN | TPTLS_VERIFY_SUBJECTS_OUT : TPTLS_VERIFY_NONE;

	if (nta_agent_add_tport(stack->agent, URL_STRING_MAKE(url), TPTAG_CERTIFICATE(folder),
				TPTAG_TLS_VERIFY_POLICY(policy), TPTAG_TLS_VERIFY_DEPTH(MAX_CHAIN),
				TAG_END()))
		return sip_why_not_bound(&config->listen);
	ERR_clear_error();
	return 0;
}

/* sofia-sip reads two files of fixed names from a folder, once. The key is never put on a disk. */
int sip_stack_listen_tls(struct sip_stack *stack, const struct sip_tls_config *config)
{
	char in_memory[] = "/dev/shm/iwf-XXXXXX", on_disk[] = "/tmp/iwf-XXXXXX";
	const char *path = mkdtemp(in_memory);
	int folder, own, trusted = 0, rc;

	if (!path && !(path = mkdtemp(on_disk)))
		return -errno;
	stack->tls_host_port = osmo_sockaddr_to_str_c(stack, &config->listen);
	folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder < 0) {
		rc = -errno;
		rmdir(path);
		return rc;
	}
	own = plant(folder, "agent.pem", config->certificate_file, config->key_file);
	if (config->verify)
		trusted = plant(folder, "cafile.pem", config->ca_file, NULL);
	rc = own < 0 ? own : trusted < 0 ? trusted : bind_transport(stack, config, path);
	if (own >= 0)
		close(own);
	if (config->verify && trusted >= 0)
		close(trusted);
	unlinkat(folder, "agent.pem", 0);
	unlinkat(folder, "cafile.pem", 0);
	close(folder);
	rmdir(path);
	return rc;
}

static struct {
	char text[160];
	int64_t until_ms;
} complaint;

/* sofia-sip tells why a handshake failed only in its log. */
void sip_tls_overhear(const char *line)
{
	const char *cause = strrchr(line, ':');

	if (strstr(line, "Peer Subject Mismatch"))
		OSMO_STRLCPY_ARRAY(complaint.text, "its certificate is for another name");
	else if (cause && !strncmp(line, "  err ", 6))
		snprintf(complaint.text, sizeof(complaint.text),
			 "its certificate is not trusted: %.100s", cause + 1);
	else if (cause && strstr(line, ":SSL routines:") && strstr(cause, "alert"))
		snprintf(complaint.text, sizeof(complaint.text),
			 "it refused our TLS handshake: %.100s", cause + 1);
	else
		return;
	complaint.until_ms = clock_now_ms() + COMPLAINT_FRESH_MS;
}

const char *sip_tls_complaint(void)
{
	return clock_now_ms() < complaint.until_ms ? complaint.text : NULL;
}
