#include "tests/e2e/harness/certificate.h"

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

#define NEW_CERTIFICATE(path, name)                                                              \
	"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",       \
		"-noenc", "-days", "2", "-out", path, "-keyout", textf("%s.key", path), "-subj", \
		textf("/CN=%s", name)

static const char *new_path(void)
{
	static unsigned int made;

	return world_path(textf("certificate-%u.pem", ++made));
}

const char *certificate_authority(const char *name)
{
	const char *path = new_path();

	assert_int_equal(child_wait(child_start(WORDS(NEW_CERTIFICATE(path, name)))), 0);
	return path;
}

const char *certificate_issue(const char *authority, const char *subject)
{
	const char *path = new_path();
	struct child *openssl = child_start(WORDS(NEW_CERTIFICATE(path, "test"), "-CA", authority,
						  "-CAkey", textf("%s.key", authority), "-addext",
						  "basicConstraints=CA:FALSE", "-addext",
						  textf("subjectAltName=%s", subject)));

	assert_int_equal(child_wait(openssl), 0);
	return path;
}
