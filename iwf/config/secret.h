/* A password or an access token, in a file of its own. */
#pragma once

#define SECRET_MAX_LENGTH 16384

/* The file's one line, allocated under ctx. Returns NULL, with why under ctx, if there is none. */
char *secret_read(void *ctx, const char *path, const char **why);
