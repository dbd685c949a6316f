/* A configuration written to a temporary folder, and the log, captured. Free it with talloc. */
#pragma once

#include "iwf/config/config.h"
#include "tests/support/test.h"

/* Each ends inside its section, so that settings can follow. */
#define SITE_GATEWAY "[gateway]\nidentity = sip:iwf@lmr.example.org\ntalkgroups = talkgroups.csv\n"
#define SITE_SYSTEM "[mcptt county]\nuri = sip:ctrl@mc.example.com\nnext-hop = sip:127.0.0.1:5070\n"
#define SITE_LINK "[link fire]\ntype = usrp\nlocal = 127.0.0.1:34001\nremote = 127.0.0.1:32001\n"
#define SITE_MINIMAL SITE_GATEWAY SITE_SYSTEM SITE_LINK
#define SITE_TALKGROUPS "Talkgroup,Name,MCPTT Group\n101,Fire 1,sip:fire-1@mc.example.com\n"

struct site {
	char *folder;
	struct config *config; /* NULL if it was refused */
	const char *problems;  /* with the folder left out */
	const char *warnings;  /* the same */
	char *log;	       /* in text form */
};

struct site *site_new(void *ctx);
const char *site_path(struct site *site, const char *name);
void site_write(struct site *site, const char *name, const void *data, size_t length);

/* Writes the files that are not NULL, and loads them. */
struct config *site_load(struct site *site, const char *settings, const char *talkgroups,
			 const char *radios);
