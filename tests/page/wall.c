/* The wall page in headless Chromium, against the real daemon. `make test-page` runs it. */
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/hosted.h"
#include "tests/e2e/harness/peers/web.h"
#include "tests/page/browser.h"

#define FIRST_TILE "#talkgroups li"
#define LOST "NO CONTACT WITH THE GATEWAY"

#define HOSTILE_TALKGROUP "<img src=x onerror=alert(1)>"
#define HOSTILE_RADIO "</script><script>alert(2)</script>"
#define HOSTILE_TITLE "<b>Fire &amp Rescue</b>"
#define HOSTILE_TALKER "<svg/onload=alert(3)>"

static struct site *site_with(const char *talkgroups, const char *radios)
{
	struct site *site = site_new();

	web_enable(site->daemon);
	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_set(site->daemon, "mcptt county", "options-interval = 1min\nidle-time = 10min");
	daemon_write(site->daemon, "talkgroups.csv",
		     textf("Talkgroup,Name,MCPTT Group,Link\n%s", talkgroups));
	daemon_write(site->daemon, "radios.csv", textf("Radio,Name,MCPTT ID\n%s", radios));
	return site;
}

/* Talk that lasts for as long as the page may take to show it. */
static const struct wav_clip *long_speech(void)
{
	const struct wav_clip *words = voice_clip(3, 440);
	struct wav_clip *clip = talloc(world, struct wav_clip);

	clip->count = HEARD_MAX_FRAMES / 2;
	clip->frames = talloc_array(clip, struct audio_frame, clip->count);
	for (size_t i = 0; i < clip->count; i++)
		clip->frames[i] = words->frames[i % words->count];
	return clip;
}

static void declare(struct site *site, const char *kind, const char *talkgroup, const char *radio)
{
	struct child *command =
		daemon_command(site->daemon, kind, "start", talkgroup, "--radio", radio);

	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
}

/* Nothing is off the screen or cut off by its list, and no name has become an element. */
static void assert_tidy(struct browser *browser)
{
	assert_string_equal(
		browser_evaluate(
			browser,
			"[...document.querySelectorAll('html, body, header, ul, li')]"
			".filter(e => e.scrollHeight > e.clientHeight + 1 ||"
			" e.scrollWidth > e.clientWidth + 1).map(e => e.id || e.outerHTML)"),
		"");
	assert_string_equal(
		browser_evaluate(browser, "document.querySelectorAll('span *, h1 *, p *').length"),
		"0");
	browser_assert_clean(browser);
}

E2E_TEST(an_incident_is_shown_with_the_most_urgent_first)
{
	struct site *site = site_with("100,Fire Dispatch,sip:fire-dispatch@mc.example.com,fire\n"
				      "101,Fireground 1," GROUP ",fire\n"
				      "102,Fireground 2,sip:fire-2@mc.example.com,fire\n"
				      "103,Hazmat,sip:hazmat@mc.example.com,fire\n"
				      "201,EMS Dispatch,sip:ems@mc.example.com,ems\n"
				      "202,Hospital,sip:hospital@mc.example.com,ems\n"
				      "301,Sheriff North,sip:north@mc.example.com,sheriff\n"
				      "302,Sheriff South,sip:south@mc.example.com,sheriff\n"
				      "401,Public Works,sip:works@mc.example.com,works\n",
				      "1234,Engine 12,\n2207,Medic 7,\n3015,Deputy 15,\n");
	struct radio_peer *ems = radio_peer_new(site->daemon, "ems", RADIO_USRP);
	struct browser *browser;

	radio_peer_new(site->daemon, "sheriff", RADIO_USRP);
	radio_peer_new(site->daemon, "works", RADIO_PCMU);
	daemon_set(site->daemon, "gateway", "organisation = Larch County radio gateway");
	daemon_set(site->daemon, "link fire", "location = 39.5, -105.0");
	daemon_start(site->daemon);
	browser = browser_open(site->daemon);
	browser_wait_text(browser, "#verdict", "Nothing is down");
	assert_contains(browser_text(browser, FIRST_TILE), "Fire Dispatch");
	assert_contains(browser_text(browser, "#peers"), "sheriff");
	assert_string_equal(browser_text(browser, "#urgent"), "");

	declare(site, "peril", "302", "3015");
	alerting_raise(site->daemon, "1234");
	browser_wait_text(browser, "#urgent", "NOT YET DELIVERED");
	alerting_answer(site->server, "true", 200);
	declare(site, "emergency", "101", "1234");
	radio_peer_talk(ems, 2207, 201, long_speech());
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	browser_wait_text(browser, "#talkgroups .talking", "Medic 7");
	browser_screenshot(browser, "incident", 0.5);
	assert_contains(browser_text(browser, "#urgent"), "Engine 12\nFireground 1\n✓ Delivered");
	assert_contains(browser_text(browser, FIRST_TILE), "Fireground 1\n▲ EMERGENCY");
	assert_contains(browser_text(browser, FIRST_TILE ":nth-child(2)"), "IMMINENT PERIL");
	/* Ordinary names are shown whole. */
	assert_string_equal(
		browser_evaluate(
			browser,
			"[...document.querySelectorAll('li > span')]"
			".filter(e => e.scrollWidth > e.clientWidth).map(e => e.innerText)"),
		"");
	assert_tidy(browser);
}

E2E_TEST(hostile_names_stay_text_and_stay_in_their_boxes)
{
	struct site *site = site_with(
		textf("101," HOSTILE_TALKGROUP "," GROUP ",fire\n"
		      "102,\"\"\"'`${alert(4)}\\ \u202egnol%0*d\",sip:fire-2@mc.example.com,fire\n"
		      "103,Z\u0351\u036b\u0343\u036a\u0302\u036b\u033d\u0489algo إطفاء,"
		      "sip:fire-3@mc.example.com,fire\n",
		      150, 0),
		"1234," HOSTILE_RADIO ",\n");
	struct browser *browser;

	daemon_set(site->daemon, "gateway", "organisation = " HOSTILE_TITLE);
	daemon_start(site->daemon);
	browser = browser_open(site->daemon);
	browser_wait_text(browser, FIRST_TILE, HOSTILE_TALKGROUP);
	assert_string_equal(browser_text(browser, "h1"), HOSTILE_TITLE);

	site_message(site, INFO_URI("mcptt-request-uri", DAEMON_IDENTITY) INFO_URI(
				   "mcptt-calling-user-id", "sip:'&amp;lt;b&amp;gt;@mc.example.com")
				   INFO_URI("mcptt-calling-group-id", GROUP) ALERT(true));
	browser_wait_text(browser, "#urgent", "'&lt;b&gt;@mc.example.com");
	declare(site, "emergency", "101", "1234");
	browser_wait_text(browser, "#urgent", HOSTILE_RADIO);
	floor_peer_taken(site->media->floor, HOSTILE_TALKER "\xff");
	media_peer_talk(site->media, long_speech());
	browser_wait_text(browser, FIRST_TILE, HOSTILE_TALKER "?");
	browser_screenshot(browser, "hostile", 1);
	assert_tidy(browser);

	/* Should a later change slip, the policy is the second line. */
	assert_string_equal(browser_evaluate(browser,
					     "(() => { try { document.body.innerHTML = '' }"
					     " catch (e) { return e.name } })()"),
			    "TypeError");
}

static void wait_for_contact(struct browser *browser)
{
	browser_wait_text(browser, "#verdict", "Nothing is down");
	assert_string_equal(browser_text(browser, "#lost"), "");
}

E2E_TEST(a_hung_or_stopped_gateway_is_plain_to_see_and_the_page_recovers)
{
	struct site *site = site_with("101,Fire 1," GROUP ",fire\n", "1234,Engine 12,\n");
	struct browser *browser;

	daemon_start(site->daemon);
	browser = browser_open(site->daemon);
	declare(site, "emergency", "101", "1234");
	browser_wait_text(browser, "#urgent", "Engine 12");
	wait_for_contact(browser);

	web_stall_loop(site->daemon);
	browser_wait_text(browser, "#lost", LOST);
	web_release_loop(site->daemon);
	wait_for_contact(browser);

	daemon_stop(site->daemon);
	browser_wait_text(browser, "#lost", LOST);
	assert_contains(browser_text(browser, "#verdict"), "unknown");
	assert_contains(browser_text(browser, "#urgent"), "Engine 12");
	browser_screenshot(browser, "lost", 1);
	assert_tidy(browser);

	site->server->winding_down = false;
	daemon_write(site->daemon, "radios.csv", "Radio,Name\n1234,Ladder 3\n");
	daemon_start(site->daemon);
	browser_wait_text(browser, "#urgent", "Ladder 3");
	wait_for_contact(browser);
}

E2E_TEST(a_large_site_in_trouble_still_fits_the_screen)
{
	struct site *site = site_with("", "");
	struct browser *browser;

	web_many_talkgroups(site->daemon, 10000);
	for (int i = 1; i <= 20; i++)
		radio_peer_new(site->daemon, textf("tower-%d", i), RADIO_USRP);
	daemon_set(site->daemon, "link tower-20", "supervision = 200ms");
	daemon_start(site->daemon);
	browser = browser_open(site->daemon);
	browser_wait_text(browser, "#verdict", "Link tower-20 is down");
	assert_contains(browser_text(browser, "#peers li"), "tower-20\n✕ DOWN");
	assert_contains(browser_text(browser, "#totals"), "shown of 10,000");
	browser_screenshot(browser, "large", 1);
	assert_tidy(browser);

	declare(site, "emergency", "10100", "9");
	for (int radio = 1; radio <= 12; radio++)
		alerting_raise(site->daemon, textf("%d", radio));
	browser_wait_text(browser, "#urgent", "and 9 more");
	assert_contains(browser_text(browser, FIRST_TILE), "Fire 10000\n▲ EMERGENCY");
	browser_screenshot(browser, "large-incident", 1);
	assert_tidy(browser);
	scripted_wind_down(site->server);
}

E2E_TEST(a_hosted_groups_talker_has_the_name_from_its_members_file)
{
	struct hosted *hosted = hosted_new();
	struct member *ann = hosted_add(hosted, "ann", "");
	struct browser *browser;

	web_enable(hosted->daemon);
	daemon_write(hosted->daemon, "members.csv",
		     textf("MCPTT ID,System,Name\n%s,ann,Chief Ann Okafor\n", ann->user));
	daemon_start(hosted->daemon);
	browser = browser_open(hosted->daemon);
	member_affiliate(ann);
	browser_wait_text(browser, "#peers", "1 of 1 affiliated");
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_IMPLICIT), 200);
	floor_peer_expect(ann->media->floor, MCPT_GRANTED);
	media_peer_talk(ann->media, long_speech());
	browser_wait_text(browser, FIRST_TILE, "MCPTT talking");
	assert_string_equal(browser_text(browser, "#talkgroups .talker"), "▶ Chief Ann Okafor");
	assert_tidy(browser);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(an_incident_is_shown_with_the_most_urgent_first),
		E2E(hostile_names_stay_text_and_stay_in_their_boxes),
		E2E(a_hung_or_stopped_gateway_is_plain_to_see_and_the_page_recovers),
		E2E(a_large_site_in_trouble_still_fits_the_screen),
		E2E(a_hosted_groups_talker_has_the_name_from_its_members_file),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
