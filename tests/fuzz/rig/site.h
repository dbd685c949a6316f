/* A site that has one of everything, all on loopback. */
#pragma once

#include "tests/fuzz/rig/fuzz.h"

#define SITE_SETTINGS                                                                           \
	"[gateway]\nidentity = sip:iwf@lmr\ntalkgroups = talkgroups.csv\nradios = radios.csv\n" \
	"state-dir = state\n"                                                                   \
	"[log]\nlevel = debug\n"                                                                \
	"[sip]\nlisten = 127.0.0.1:5060\n"                                                      \
	"[mcptt county]\nuri = sip:ctrl@mc\nnext-hop = sip:127.0.0.2:5060\n"                    \
	"options-interval = never\n"                                                            \
	"[mcptt city]\nattach = client\nuri = sip:pf@city\nnext-hop = sip:127.0.0.3:5060\n"     \
	"user = sip:gw@city\npassword-file = secret\npre-established = sip:pre@city\n"          \
	"options-interval = never\n"                                                            \
	"[link fire]\ntype = usrp\nlocal = 127.0.0.1:34001\nremote = 127.0.0.2:32001\n"         \
	"[group tac]\nuri = sip:tac@lmr\nmembers = members.csv\n"                               \
	"[state-peer video]\naddress = sip:127.0.0.2:5060\nrights = read, set, cancel\n"

#define SITE_TALKGROUPS                                                           \
	"Talkgroup,Name,MCPTT Group,Link,System,Call Type,Session,Tones,Answer\n" \
	"101,Fire,sip:fire@mc,fire,county,normal,prearranged,all,auto\n"          \
	"102,\"Command, 2\",sip:command@mc,,county,,,,manual\n"                   \
	"201,City,sip:ems@city,,city,,,,\n"                                       \
	"0x12d,Tac,sip:tac@lmr,,,,,,\n"                                           \
	"400,Unbridged,,,,,,,\n"

#define SITE_RADIOS                                                                          \
	"Radio,Name,MCPTT ID,Rights,Talkgroups,Notify,Emergency Groups,Latitude,Longitude\n" \
	"1234,Engine,,all,101,sip:a@mc,sip:command@mc,47.6,-122.3\n"                         \
	"9001,Dispatch,sip:a@mc,none,,,,,\n"

#define SITE_MEMBERS                                                                          \
	"MCPTT ID,Name,System,Required,Priority,Participant Type,Rights,Latitude,Longitude\n" \
	"sip:a@mc,A,county,no,12,dispatcher,all,47.6,-122.3\n"                                \
	"sip:b@mc,B,county,if-affiliated,,,,,\n"

/* Writes its files to fuzz_folder(), and returns the path of its settings. */
static inline const char *site_write(void *ctx)
{
	fuzz_write(ctx, "talkgroups.csv", SITE_TALKGROUPS, strlen(SITE_TALKGROUPS));
	fuzz_write(ctx, "radios.csv", SITE_RADIOS, strlen(SITE_RADIOS));
	fuzz_write(ctx, "members.csv", SITE_MEMBERS, strlen(SITE_MEMBERS));
	fuzz_write(ctx, "secret", "word\n", strlen("word\n"));
	return fuzz_write(ctx, "iwf.conf", SITE_SETTINGS, strlen(SITE_SETTINGS));
}
