/* Makes certificates with openssl, for one test. Each is a PEM file, with its key in PATH.key. */
#pragma once

/* Makes a certificate authority, and returns the path of its certificate. */
const char *certificate_authority(const char *name);

/*
 * Has the authority at that path issue a certificate, and returns its path. The subject is an
 * alternative name, such as "DNS:localhost" or "IP:127.0.0.1".
 */
const char *certificate_issue(const char *authority, const char *subject);
