/* Reads a password or an access token, each of which is kept in a file of its own. */
#pragma once

#define SECRET_MAX_LENGTH 16384

/*
 * Reads the one line that the file holds. Returns it, or NULL with the cause in *why. Both are
 * allocated under ctx.
 */
char *secret_read(void *ctx, const char *path, const char **why);
