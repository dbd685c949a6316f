/* The settings and columns for signalling, alerts and the priority state server. */
#include "iwf/config/radios.h"
#include "tests/iwf/config/loading.h"

#define BOTH SITE_MINIMAL "signalling = mdc1200, dtmf\n"
#define PEER "[state-peer video]\naddress = sip:127.0.0.1:5090\n"

TEST(what_is_given_and_what_is_not)
{
	const struct config *config = load(
		WITH_RADIOS
		"signalling = mdc1200, dtmf\nperil-start = status:3, status:4, dtmf:*91\n"
		"emergency-cancel = dtmf:#99\nlocation = 39.5, -105.0\n" PEER,
		SITE_TALKGROUPS,
		"Radio,Notify,Emergency Groups,Latitude,Longitude\nA7C,sip:a@x.org;sip:b@x.org,sip:g@x.org,-33.5,151\n");
	const struct link_section *link;
	const char *list;
	char uri[SIP_URI_SIZE];

	link = config->links[0];
	assert_true(link->alarm_ack == ACK_WHEN_ACCEPTED && link->link.hide_bursts);
	assert_int_equal(link->link.id_wait_ms, 800);
	assert_int_equal(link->link.codes[LINK_COMMAND_START_PERIL].statuses, 0x18);
	assert_string_equal(link->link.codes[LINK_COMMAND_START_PERIL].dtmf, "*91");
	assert_string_equal(link->link.codes[LINK_COMMAND_CANCEL_EMERGENCY].dtmf, "#99");
	assert_true(link->location.known && link->location.longitude == -105);
	assert_null(config->state_server);
	assert_int_equal(config->state_peers[0]->rights, STATE_MAY_READ);
	assert_false(config->talkgroups[0].announces_all);
	assert_true(radios_find(config, "0A7C")->latitude == -33.5F);
	list = radios_find(config, "0A7C")->notify;
	assert_true(radio_list_next(&list, uri));
	assert_string_equal(uri, "sip:a@x.org");
	assert_true(radio_list_next(&list, uri));
	assert_string_equal(uri, "sip:b@x.org");
	assert_false(radio_list_next(&list, uri));
}

TEST(each_fault_is_named)
{
	static const struct {
		const char *settings, *radios, *fault;
	} cases[] = {
		{ SITE_MINIMAL "alarm-talkgroup = 102\n", NULL, "alarm-talkgroup = 102, but" },
		{ SITE_MINIMAL "signalling = morse\n", NULL, "mdc1200" },
		{ SITE_MINIMAL "peril-start = status:3\n", NULL, "needs 'signalling = mdc1200'" },
		{ SITE_MINIMAL "peril-start = dtmf:91\n", NULL, "needs 'signalling = dtmf'" },
		{ BOTH "peril-start = status:16\n", NULL, "peril-start" },
		{ BOTH "peril-start = dtmf:9E\n", NULL, "peril-start" },
		{ BOTH "peril-start = status:3\nperil-cancel = status:3\n", NULL,
		  "the same status" },
		{ BOTH "peril-start = dtmf:91\nemergency-start = dtmf:911\n", NULL,
		  "would also dial" },
		{ BOTH "alarm-ack = always\n", NULL, "stored" },
		{ BOTH "id-wait = 4s\n", NULL, "id-wait" },
		{ BOTH "location = 91, 0\n", NULL, "latitude and longitude" },
		{ BOTH "location = nan, 0\n", NULL, "latitude and longitude" },
		{ BOTH PEER "rights = write\n", NULL, "cancel" },
		{ BOTH "[state-peer video]\nrights = read\n", NULL, "address" },
		{ SITE_GATEWAY
		  "priority-state-server = sip:state.example.org\n" SITE_SYSTEM SITE_LINK,
		  NULL, "priority-state-server" },
		{ SITE_GATEWAY "priority-state-server = sip:127.0.0.1\n" SITE_SYSTEM SITE_LINK PEER,
		  NULL, "[state-peer] is for" },
		/* XML cannot carry it, so every alert would be unreadable. */
		{ SITE_GATEWAY "organisation = Fire\x0b"
			       "Rescue\n" SITE_SYSTEM SITE_LINK,
		  NULL, "control" },
		{ WITH_RADIOS, "Radio,Notify\n1,the chief\n", "radios.csv:2: Notify" },
		{ WITH_RADIOS, "Radio,Emergency Groups\n1,fire\n",
		  "radios.csv:2: Emergency Groups" },
		{ WITH_RADIOS, "Radio,Latitude\n1,39.5\n", "radios.csv:2: Latitude and Longitude" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(faults(cases[i].settings, SITE_TALKGROUPS, cases[i].radios),
				cases[i].fault);
	assert_contains(faults(SITE_MINIMAL "[link ems]\ntype = usrp\nlocal = 127.0.0.1:34002\n"
					    "remote = 127.0.0.1:32002\nalarm-talkgroup = 101\n",
			       "Talkgroup,Link,MCPTT Group\n101,fire,tel:g001\n102,ems,tel:g002\n",
			       NULL),
			"[link ems] has alarm-talkgroup = 101, but");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(what_is_given_and_what_is_not),
		CASE(each_fault_is_named),
	};

	return test_main(tests, argc, argv);
}
