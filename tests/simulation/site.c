#include "tests/simulation/site.h"

#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/simulation/sockets.h"
#include "tests/simulation/stage.h"

#define IDS_PER_RADIO 3
#define CLAIM_PORT 15000
#define ADDRESS_BLOCKS 10000

struct site site;
const char *site_gateway_host, *site_peer_host, *site_settings_path;
const char *const site_level_names[LEVELS] = { "normal", "imminent-peril", "emergency" };
const char *const site_resource_priorities[LEVELS] = { "mcpttp.0", "mcpttp.8", "mcpttp.15" };

static const char *const names[SITE_RADIOS] = { "1111", "2222", "3333" };
static const char *const ids[SITE_PEOPLE][IDS_PER_RADIO] = {
	{ "sip:1111@lmr.example.org", "sip:engine-1@lmr.example.org", "sip:e1@lmr.example.org" },
	{ "sip:2222@lmr.example.org", "sip:engine-2@lmr.example.org", "sip:e2@lmr.example.org" },
	{ "sip:3333@lmr.example.org", "sip:engine-3@lmr.example.org", "sip:e3@lmr.example.org" },
	{ "sip:dispatch@mc.example.com" },
	{ "tel:+15550123" },
	{ "tel:+15550124" },
};

static const char *folder;
static unsigned int id_in_use[SITE_PEOPLE], talkgroup_edition;

bool site_is_client(void)
{
	return site.attachment == ATTACHED_AS_CLIENT || site.attachment == ATTACHED_WITH_SESSION;
}

bool site_is_radio(int person)
{
	return person >= 0 && person < SITE_RADIOS;
}

const char *site_name(int person)
{
	return site_is_radio(person) ? names[person] : ids[person][0];
}

const char *site_id(int person)
{
	return ids[person][id_in_use[person]];
}

const char *site_group_id(int group)
{
	static const char *const groups[][SITE_GROUPS] = {
		{ "sip:fire@mc.example.com", "sip:ems@mc.example.com" },
		{ "sip:fire@lmr.example.org", "sip:ems@lmr.example.org" },
	};

	return groups[site.attachment == ATTACHED_AS_HOST][group];
}

int site_find_person(const char *id)
{
	for (int person = 0; person < SITE_PEOPLE; person++) {
		for (int i = 0; i < IDS_PER_RADIO && ids[person][i]; i++) {
			if (!strcmp(id, ids[person][i]))
				return person;
		}
	}
	return SITE_NOBODY;
}

int site_find_group(const char *id)
{
	for (int group = 0; group < SITE_GROUPS; group++) {
		if (!strcmp(id, site_group_id(group)))
			return group;
	}
	return SITE_NOBODY;
}

const char *site_describe(void)
{
	static const char *const kinds[ATTACHMENTS] = { "a server", "a client",
							"a client with a pre-established session",
							"the host of its groups" };

	return textf("the gateway is %s, over %s%s", kinds[site.attachment],
		     site.tcp ? "TCP" : "UDP", site.per_radio ? ", and affiliates each radio" : "");
}

static const char *write_file(const char *name, const char *text)
{
	const char *path = textf("%s/%s", folder, name);
	FILE *file = fopen(path, "w");

	if (!file || fputs(text, file) < 0 || fclose(file))
		err(1, "%s", path);
	return path;
}

/* The first radio may cancel what others have raised. The rest have the usual rights. */
static void write_radios(void)
{
	const char *text = "Radio,MCPTT ID,Rights\n";

	for (int radio = 0; radio < SITE_RADIOS; radio++)
		text = textf("%s%s,%s,%s\n", text, names[radio],
			     id_in_use[radio] ? site_id(radio) : "", radio ? "" : "all");
	write_file("radios.csv", text);
}

void site_rename_radio(int radio)
{
	id_in_use[radio] = (id_in_use[radio] + 1) % IDS_PER_RADIO;
	write_radios();
}

void site_rename_talkgroups(void)
{
	const char *text = "Talkgroup,Name,MCPTT Group,Link\n";

	talkgroup_edition++;
	for (int group = 0; group < SITE_GROUPS; group++)
		text = textf("%s%d,Ops %d.%u,%s,link%d\n", text, SITE_TALKGROUP(group), group,
			     talkgroup_edition, site_group_id(group), group);
	write_file("talkgroups.csv", text);
}

static const char *system_section(void)
{
	return textf("[mcptt county]\nuri = " SITE_SYSTEM_URI "\nnext-hop = sip:%s:%d%s\n"
		     "session-expires = 90s\noptions-interval = %us\naffiliation = %s\n%s%s",
		     site_peer_host, SITE_SIP_PORT, site.tcp ? ";transport=tcp" : "",
		     site.options_s, site.per_radio ? "per-radio" : "gateway",
		     site_is_client() ? "attach = client\nuser = " SITE_CLIENT_ID
					"\ntoken-file = token\n"
				      : "",
		     site.attachment == ATTACHED_WITH_SESSION
			     ? "pre-established = " SITE_SESSION_URI "\n"
			     : "");
}

static const char *group_sections(int group)
{
	const char *link = textf("[link link%d]\ntype = usrp\nlocal = %s:%d\nremote = %s:%d\n"
				 "signalling = mdc1200\nemergency-start = status:%d\n"
				 "emergency-cancel = status:%d\nperil-start = status:%d\n"
				 "peril-cancel = status:%d\n",
				 group, site_gateway_host, SITE_LINK_PORT(group), site_peer_host,
				 SITE_LINK_PORT(group), CODE_EMERGENCY, CODE_CANCEL_EMERGENCY,
				 CODE_PERIL, CODE_CANCEL_PERIL);

	if (site.attachment != ATTACHED_AS_HOST)
		return link;
	return textf("%s[group group%d]\nuri = %s\nmembers = members.csv\ninactivity-time = 15s\n"
		     "emergency-time-limit = never\nperil-time-limit = never\n",
		     link, group, site_group_id(group));
}

/* A socket that stays bound keeps other processes from choosing the same addresses. */
static void claim_addresses(void)
{
	for (unsigned int i = 0; i < ADDRESS_BLOCKS; i++) {
		unsigned int block = (getpid() + i) % ADDRESS_BLOCKS;
		const char *prefix = textf("127.255.%u", 100 + block / 100);
		unsigned int last = 100 + block % 50 * 2;

		site_gateway_host = textf("%s.%u", prefix, last);
		site_peer_host = textf("%s.%u", prefix, last + 1);
		if (sockets_try_claim(CLAIM_PORT))
			return;
	}
	errx(1, "no loopback address is free");
}

void site_open(const char *in_folder)
{
	const char *settings;

	folder = in_folder;
	claim_addresses();
	settings = textf("[gateway]\nidentity = " SITE_GATEWAY_ID "\ntalkgroups = talkgroups.csv\n"
			 "radios = radios.csv\nstate-dir = .\ncodec-threads = 0\n"
			 "[log]\nto = log\nlevel = error\n[sip]\nlisten = %s:%d\n"
			 "[media]\nports = 16000-16999\n%s",
			 site_gateway_host, SITE_SIP_PORT, system_section());
	for (int group = 0; group < SITE_GROUPS; group++)
		settings = textf("%s%s", settings, group_sections(group));
	site_settings_path = write_file("iwf.conf", settings);
	write_file("token", "token\n");
	write_file("members.csv",
		   textf("MCPTT ID,Participant Type,Rights\n%s,dispatcher,all\n%s,,\n%s,,\n",
			 site_id(SITE_DISPATCHER), site_id(SITE_DISPATCHER + 1),
			 site_id(SITE_DISPATCHER + 2)));
	write_radios();
	site_rename_talkgroups();
}

static void copy_file(const char *from_path, const char *to_path)
{
	FILE *from = fopen(from_path, "r"), *to = from ? fopen(to_path, "w") : NULL;
	char data[1 << 16];
	size_t length;

	while (to && (length = fread(data, 1, sizeof(data), from)))
		fwrite(data, 1, length, to);
	if (!to || ferror(to) || fclose(to) || fclose(from))
		err(1, "%s", to_path);
}

void site_save_store(void)
{
	copy_file(textf("%s/iwf.db", folder), textf("%s/saved.db", folder));
}

void site_restore_store(void)
{
	if (rename(textf("%s/saved.db", folder), textf("%s/iwf.db", folder)))
		err(1, "%s/saved.db", folder);
}
