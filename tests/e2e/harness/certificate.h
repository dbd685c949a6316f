/* Certificates made by openssl for one test. Each is a PEM file, with its key in PATH.key. */
#pragma once

/* Both return the path. */
const char *certificate_authority(const char *name);
/* The subject is an alternative name, such as "DNS:localhost" or "IP:127.0.0.1". */
const char *certificate_issue(const char *authority, const char *subject);
