#include "iwf/config/settings.h"

#include <osmocom/core/utils.h>

#include "iwf/config/config.h"
#include "iwf/talkpath/worker.h"
#include "lmr/vox.h"

#define SECONDS 1000LL
#define MINUTES (60 * SECONDS)
#define HOURS (60 * MINUTES)

#define CHOICES(...)                     \
	.choices = (const char *const[]) \
	{                                \
		__VA_ARGS__, NULL        \
	}
#define OR_NEVER .may_be_never = true
#define REQUIRED NULL
#define APPLIES .reload = RELOAD_APPLIES
#define RENEWS .reload = RELOAD_RENEWS
#define WAITS .reload = RELOAD_WAITS

const char *const config_attachment_names[] = { "server", "client", NULL };

#define AT(field) offsetof(struct config, field)

static const struct setting gateway_settings[] = {
	{ "identity", value_uri, AT(identity), REQUIRED, WAITS,
	  .help = "the gateway's SIP identity, whose domain the radios share" },
	{ "talkgroups", value_path, AT(talkgroups_path), "",
	  .help = "the CSV file that maps talkgroups to MCPTT groups" },
	{ "radios", value_path, AT(radios_path), "", .help = "a CSV file of single radios" },
	{ "state-dir", value_path, AT(state_dir), "/var/lib/iwf", WAITS,
	  .help = "the folder for the control socket and what the gateway keeps" },
	{ "organisation", value_text, AT(organisation), "",
	  .help = "the organisation that alerts name" },
	{ "priority-state-server", value_next_hop, AT(state_server), "", WAITS,
	  .help = "the address of another gateway's priority state server, in place of our own" },
	{ "max-calls", value_integer, AT(max_calls), "", .min = 1, .max = 16000,
	  .help = "calls at once; by default as many as the media ports allow" },
	{ "max-load", value_integer, AT(max_load_percent), "85", .min = 10, .max = 100,
	  .help = "the processor load, in percent, at which normal calls are refused; 100 for never" },
	{ "codec-threads", value_integer, AT(codec_threads), "", .max = WORKERS_MAX, WAITS,
	  .help = "the threads that carry speech; by default one for each core, and with 0 the main thread does" },
	{ "speech-buffer", value_duration, AT(speech_buffer_ms), "5s", .min = 1 * SECONDS,
	  .max = 2 * MINUTES, WAITS,
	  .help = "how much speech may wait, for each talkgroup and direction" },
	{ "speech-max-age", value_duration, AT(speech_max_age_ms), "15s", .min = 1 * SECONDS,
	  .max = 5 * MINUTES, WAITS, .help = "how long speech may wait before it is dropped" },
};

static const struct setting log_settings[] = {
	{ "to", value_log_destination, AT(log.to), "stderr", .help = "stderr, syslog or a file" },
	{ "format", value_choice, AT(log.format), "text", CHOICES("text", "json"),
	  .help = "the form of each line" },
	{ "level", value_choice, AT(log.level), "info",
	  CHOICES("debug", "info", "warning", "error"), .help = "the least level that is logged" },
};

static const struct setting http_settings[] = {
	{ "listen", value_address, AT(http_listen), "",
	  .help = "our address and port for metrics, health and the wall page; off unless set" },
};

static const struct setting sip_settings[] = {
	{ "listen", value_address, AT(sip_listen), "0.0.0.0:5060",
	  .help = "our address and port, for UDP and TCP" },
	{ "dscp", value_dscp, AT(sip_dscp), "cs5", .help = "the DSCP mark of SIP" },
	{ "max-request-rate", value_integer, AT(sip_max_rate), "2000", .min = 10, .max = 100000,
	  .help = "the requests that one address may start in a second; urgent ones have as many again" },
};

static const struct setting tls_settings[] = {
	{ "listen", value_address, AT(tls.listen), "",
	  .help = "our address and port for TLS; by default the SIP address, with the next port" },
	{ "ca-file", value_path, AT(tls.ca_file), "/etc/ssl/certs/ca-certificates.crt",
	  .help = "the certificate authorities that we trust" },
	{ "certificate-file", value_path, AT(tls.certificate_file), "",
	  .help = "our own certificate, for mutual TLS and for connections to us" },
	{ "key-file", value_path, AT(tls.key_file), "",
	  .help = "its private key, unless that is in the same file" },
	{ "verify", value_choice, AT(tls.verify), "yes", CHOICES("no", "yes"),
	  .help = "whether the peer's certificate and name are checked" },
};

static const struct setting media_settings[] = {
	{ "address", value_host, AT(media_address), "", WAITS,
	  .help = "our address for speech and floor control; by default the SIP address" },
	{ "ports", value_port_range, AT(media_ports), "40000-40999",
	  .help = "the UDP ports that calls use, four each" },
	{ "dscp", value_dscp, AT(media_marks.speech), "ef", .help = "the DSCP mark of speech" },
	{ "floor-dscp", value_dscp, AT(media_marks.floor), "cs5",
	  .help = "the DSCP mark of floor control" },
	{ "amr-wb-encoder", value_choice, AT(amrwb_encoder), "fast", CHOICES("fast", "reference"),
	  .help = "our own encoder, or the slower library vo-amrwbenc" },
};

static const struct setting priority_settings[] = {
	{ "normal", value_resource_priority, AT(resource_priority[URGENCY_NORMAL]), "mcpttp.0",
	  .help = "the Resource-Priority of a normal call" },
	{ "imminent-peril", value_resource_priority, AT(resource_priority[URGENCY_IMMINENT_PERIL]),
	  "mcpttp.8", .help = "the Resource-Priority of an imminent peril call" },
	{ "emergency", value_resource_priority, AT(resource_priority[URGENCY_EMERGENCY]),
	  "mcpttp.15", .help = "the Resource-Priority of an emergency call" },
	{ "answer-timeout", value_duration, AT(priority_timers.answer_ms), "10s", .min = 500,
	  .max = 3 * MINUTES, .help = "how long a call or a change of priority may go unanswered" },
	{ "follow-up-timeout", value_duration, AT(priority_timers.follow_up_ms), "2s", .min = 100,
	  .max = 30 * SECONDS,
	  .help = "the wait for the INFO after Warning 111 or 149, or for a receipt" },
	{ "alarm-repeat-time", value_duration, AT(alarm_repeat_ms), "30s", .min = 100,
	  .max = 1 * HOURS,
	  .help = "an alarm this soon after the radio's last one is a repeat, not a new alert" },
	{ "radio-emergency-limit", value_duration, AT(mes_time_limit_ms), "never",
	  .min = 1 * SECONDS, .max = 168 * HOURS, OR_NEVER,
	  .help = "when a radio's emergency state (MES) ends by itself" },
};

static const struct setting floor_settings[] = {
	{ "normal", value_integer, AT(floor_priority[URGENCY_NORMAL]), "5", .min = 1, .max = 99,
	  .help = "the floor priority of normal speech" },
	{ "imminent-peril", value_integer, AT(floor_priority[URGENCY_IMMINENT_PERIL]), "10",
	  .min = 1, .max = 99, .help = "the floor priority in imminent peril" },
	{ "emergency", value_integer, AT(floor_priority[URGENCY_EMERGENCY]), "15", .min = 1,
	  .max = 99, .help = "the floor priority in an emergency" },
	{ "t100", value_duration, AT(floor_timers.t100_ms), "500ms", .min = 50, .max = 5 * SECONDS,
	  .help = "the wait before a Floor Release is sent again" },
	{ "t101", value_duration, AT(floor_timers.t101_ms), "500ms", .min = 50, .max = 5 * SECONDS,
	  .help = "the wait before a Floor Request is sent again" },
	{ "t103", value_duration, AT(floor_timers.t103_ms), "4s", .min = 500, .max = 6 * SECONDS,
	  .help = "the silence after which another user is taken to have stopped" },
	{ "t104", value_duration, AT(floor_timers.t104_ms), "500ms", .min = 50, .max = 5 * SECONDS,
	  .help = "the wait before a Floor Queue Position Request is sent again" },
	{ "attempts", value_integer, AT(floor_timers.attempts), "3", .min = 1, .max = 10,
	  .help = "how often each of those is sent (C100, C101 and C104)" },
};

#undef AT
#define AT(field) offsetof(struct system_config, field)

static const struct setting mcptt_settings[] = {
	{ "attach", value_choice, AT(attach), "server", .choices = config_attachment_names, RENEWS,
	  .help = "the gateway's role towards the system" },
	{ "uri", value_uri, AT(peer.uri), REQUIRED, RENEWS,
	  .help = "the public service identity of its controlling function, or for a client its participating function" },
	{ "next-hop", value_route, AT(peer.next_hop), "",
	  .help = "where requests are sent, with several for failover; by default the host in uri" },
	{ "accept-from", value_host_list, AT(accept_from), "",
	  .help = "addresses besides the next hops that the system sends SIP from" },
	{ "media-networks", value_network_list, AT(media_networks), "",
	  .help = "where its SDP may have us send media; by default the /24 or /64 of each of its addresses" },
	{ "affiliation", value_choice, AT(affiliation), "gateway",
	  CHOICES("gateway", "per-radio", "none"), RENEWS,
	  .help = "who is affiliated to the groups" },
	{ "affiliation-idle", value_duration, AT(affiliation_idle_ms), "12h", .min = 1 * SECONDS,
	  .max = 168 * HOURS, OR_NEVER, .help = "when a radio that is not heard is de-affiliated" },
	{ "body-format", value_choice, AT(draft_bodies), "published",
	  CHOICES("published", "draft-2016"),
	  .help = "the form of the XML bodies that start and change calls" },
	{ "chat-join", value_choice, AT(chat_join), "always", CHOICES("always", "on-demand"),
	  .help = "whether chat groups are joined before any radio talks" },
	{ "idle-time", value_duration, AT(idle_time_ms), "never", .min = 500, .max = 24 * HOURS,
	  OR_NEVER, .help = "when the gateway leaves a silent call" },
	{ "options-interval", value_duration, AT(peer.options_interval_ms), "5s", .min = 200,
	  .max = 1 * HOURS, OR_NEVER, .help = "how often the system is probed with OPTIONS" },
	{ "session-expires", value_duration, AT(peer.session_expires_ms), "30min",
	  .min = 90 * SECONDS, .max = 24 * HOURS, .help = "the session interval that we ask for" },
	{ "amr-wb-rate", value_choice, AT(amrwb_mode), "12.65",
	  CHOICES("6.6", "8.85", "12.65", "14.25", "15.85", "18.25", "19.85", "23.05", "23.85"),
	  .help = "the bit rate that we send, in kbit/s, unless the peer wants another" },
	{ "amr-wb-packing", value_choice, AT(packing), "both",
	  CHOICES("both", "bandwidth-efficient", "octet-aligned"),
	  .help = "the packings that we offer" },
	{ "packet-time", value_duration, AT(packet_time_ms), "20ms", .min = 20, .max = 240,
	  .help = "the speech in each packet that we send, unless the peer wants more" },
	{ "answer-mode", value_choice, AT(manual_answer), "auto", CHOICES("auto", "manual"),
	  .help = "how calls are answered where neither the caller nor the talkgroup's row says" },
	{ "ring-time", value_duration, AT(ring_time_ms), "30s", .min = 500, .max = 3 * MINUTES,
	  .help = "how long a call rings before it is declined" },

	{ "user", value_mcptt_id, AT(user), "", .only_for = "client", RENEWS,
	  .help = "the gateway's MCPTT ID" },
	{ "public-identity", value_uri, AT(peer.identity), "", .only_for = "client", RENEWS,
	  .help = "the SIP identity that is registered; by default the same as user" },
	{ "auth-user", value_text, AT(peer.auth_user), "", .only_for = "client", RENEWS,
	  .help = "the name that goes with the password; by default the public identity's user part" },
	{ "password-file", value_path, AT(password_file), "", .only_for = "client", RENEWS,
	  .help = "a file that holds the SIP password" },
	{ "token-file", value_path, AT(token_file), "", .only_for = "client", RENEWS,
	  .help = "a file that holds the MCPTT access token" },
	{ "register-interval", value_duration, AT(register_interval_ms), "30s", .min = 500,
	  .max = 24 * HOURS, .only_for = "client", RENEWS,
	  .help = "the longest time between two REGISTERs" },
	{ "pre-established", value_uri, AT(pre_established), "", .only_for = "client", RENEWS,
	  .help = "the identity that serves pre-established sessions; with it, calls start by REFER" },
	{ "connect-timeout", value_duration, AT(connect_timeout_ms), "1500ms", .min = 100,
	  .max = 1 * MINUTES, .only_for = "client",
	  .help = "how long a REFER waits for its Connect before the call goes by INVITE" },
};

#undef AT
#define AT(field) offsetof(struct link_section, link.field)

static const struct setting link_settings[] = {
	{ "type", value_choice, AT(type), REQUIRED, .choices = link_type_names,
	  .help = "the link's protocol" },
	{ "local", value_address, AT(local), REQUIRED, .help = "our address and UDP port" },
	{ "remote", value_address, AT(remote), REQUIRED,
	  .help = "the peer's address and UDP port, or a multicast group" },
	{ "accept-from", value_host_list, AT(accept_from), "", APPLIES,
	  .help = "other addresses that may send; on multicast, the only ones" },
	{ "dscp", value_dscp, AT(dscp), "ef", .help = "the DSCP mark of speech to the radios" },
	{ "duplex", value_choice, AT(duplex), "", CHOICES("", "half", "full"),
	  .help = "whether a radio can be heard while the link transmits" },
	{ "receive-gain", value_integer, AT(receive_gain_db), "0", .min = -40, .max = 40, APPLIES,
	  .help = "gain in dB for speech from the radios" },
	{ "transmit-gain", value_integer, AT(transmit_gain_db), "0", .min = -40, .max = 40, APPLIES,
	  .help = "gain in dB for speech to the radios" },
	{ "jitter-buffer", value_duration, AT(jitter_buffer_ms), "40ms", .max = 500, APPLIES,
	  .help = "how long speech towards the radios is held against jitter" },
	{ "hang-time", value_duration, AT(hang_time_ms), "400ms", .min = 60, .max = 10 * SECONDS,
	  APPLIES, .help = "the lack of speech that ends a transmission, in either direction" },
	{ "lead-in", value_duration, AT(lead_in_ms), "0ms", .max = 3 * SECONDS, APPLIES,
	  .help = "the silence sent first, while a donor radio gets its channel" },
	{ "deaf-time", value_duration, AT(deaf_time_ms), "200ms", .max = 5 * SECONDS, APPLIES,
	  .help = "how long after we unkey a key-up is distrusted" },
	{ "talk-limit", value_duration, AT(talk_limit_ms), "2min", .min = 500, .max = 1 * HOURS,
	  OR_NEVER, APPLIES, .help = "the longest transmission, in either direction" },
	{ "supervision", value_duration, AT(supervision_ms), "never", .min = 200, .max = 24 * HOURS,
	  OR_NEVER, .only_for = "usrp or rtp",
	  .help = "the silence after which a peer that always sends is down" },

	{ "signalling", value_flags, AT(signalling), "none", CHOICES("mdc1200", "dtmf"),
	  .help = "what the radios signal with, in their audio" },
	{ "id-wait", value_duration, AT(id_wait_ms), "800ms", .max = LINK_MAX_ID_WAIT_MS,
	  .help = "how long a call waits for its talker's ID" },
	{ "hide-bursts", value_choice, AT(hide_bursts), "yes", CHOICES("no", "yes"),
	  .help = "whether MDC-1200 bursts are cut out of speech, for 140 ms of delay" },
	{ "mdc-pretime", value_duration, AT(mdc_pretime_ms), "200ms", .max = LINK_MAX_PRETIME_MS,
	  APPLIES,
	  .help = "the wait between keying and a burst that we send; lead-in counts towards it" },
	{ "mdc-level", value_integer, AT(mdc_level_dbfs), "-12", .min = -40, .max = -3, APPLIES,
	  .help = "the level in dBFS of a burst that we send" },
	{ "emergency-start", value_code, AT(codes[LINK_COMMAND_START_EMERGENCY]), "",
	  .help = "the statuses and DTMF code that start an emergency call" },
	{ "emergency-cancel", value_code, AT(codes[LINK_COMMAND_CANCEL_EMERGENCY]), "",
	  .help = "those that cancel it, and the radio's alert" },
	{ "peril-start", value_code, AT(codes[LINK_COMMAND_START_PERIL]), "",
	  .help = "those that start imminent peril" },
	{ "peril-cancel", value_code, AT(codes[LINK_COMMAND_CANCEL_PERIL]), "",
	  .help = "those that cancel it" },
	{ "proceed", value_code, AT(codes[LINK_COMMAND_PROCEED]), "",
	  .help = "those that let a call go ahead without its acknowledgements" },
	{ "alarm-ack", value_choice, offsetof(struct link_section, alarm_ack), "accepted",
	  CHOICES("accepted", "stored", "never"), APPLIES,
	  .help = "when a radio's alarm is acknowledged" },
	{ "alarm-talkgroup", value_text, offsetof(struct link_section, alarm_talkgroup_name), "",
	  APPLIES,
	  .help = "the talkgroup that takes alarms and emergencies which name no bridged one" },
	{ "location", value_location, offsetof(struct link_section, location), "", APPLIES,
	  .help = "the position in alerts from radios that have none of their own" },

	{ "metadata", value_choice, AT(usrp.metadata), "plain", CHOICES("none", "plain", "padded"),
	  .only_for = "usrp", .help = "how the talker is announced to the peer" },
	{ "talkgroup-from", value_choice, AT(usrp.talkgroup_from), "metadata",
	  CHOICES("metadata", "header", "none"), .only_for = "usrp",
	  .help = "where the peer puts the talkgroup" },
	{ "gateway-radio", value_integer, AT(gateway_radio), "0", .max = 16777215,
	  .only_for = "usrp or dfsi", APPLIES,
	  .help = "the radio ID announced for a talker who has none" },

	{ "codec", value_choice, AT(rtp.law), "pcmu",
	  CHOICES([G711_PCMU] = "pcmu", "", "", "", "", "", "", "", [G711_PCMA] = "pcma"),
	  .only_for = "rtp", .help = "the G.711 law that we send; both are received" },
	{ "keying", value_choice, AT(rtp.keying), "packets", CHOICES("packets", "voice"),
	  .only_for = "rtp", .help = "what shows that a radio is talking" },
	{ "voice-threshold", value_integer, AT(rtp.voice_threshold_dbfs), "-40", .min = -70,
	  .max = -10, .only_for = "rtp", .help = "the level in dBFS that counts as voice" },
	{ "pre-roll", value_duration, AT(rtp.pre_roll_ms), "200ms", .max = VOX_MAX_PRE_ROLL_MS,
	  .only_for = "rtp", .help = "the sound kept from before voice was detected" },
	{ "multicast-ttl", value_integer, AT(rtp.multicast_ttl), "8", .min = 1, .max = 255,
	  .only_for = "rtp", .help = "how many routers our multicast may cross" },

	{ "mode", value_choice, AT(dfsi.mode), "digital", CHOICES("digital", "analog"),
	  .only_for = "dfsi", .help = "whether the station carries P25 or analog voice" },
	{ "voice-port", value_integer, AT(voice_port), "", .min = 1, .max = 65535,
	  .only_for = "dfsi", .help = "our UDP port for voice; by default any that is free" },
	{ "control-dscp", value_dscp, AT(dfsi.control_dscp), "af41", .only_for = "dfsi",
	  .help = "the DSCP mark of control messages" },
	{ "nac", value_nac, AT(dfsi.nac), "293", .only_for = "dfsi",
	  .help = "the network access code that we send, in hexadecimal" },
	{ "receive-nac", value_nac, AT(dfsi.receive_nac), "", .only_for = "dfsi",
	  .help = "the one that we listen to, or F7E for any; by default nac" },
	{ "channel", value_integer, AT(dfsi.channel), "", .min = 1, .max = 255, .only_for = "dfsi",
	  .help = "the station's channel to select; by default it is left as it is" },
	{ "transmit-channel", value_integer, AT(dfsi.transmit_channel), "", .min = 1, .max = 255,
	  .only_for = "dfsi", .help = "the channel to transmit on, if it is another" },
	{ "peril-priority", value_integer, AT(dfsi.peril_priority), "", .min = 2, .max = 7,
	  .only_for = "dfsi", .help = "the least P25 priority that means imminent peril" },
	{ "heartbeat", value_duration, AT(dfsi.heartbeat_ms), "5s", .min = 1 * SECONDS,
	  .max = 255 * SECONDS, .only_for = "dfsi",
	  .help = "the period of both sides' heartbeats" },
	{ "missed-heartbeats", value_integer, AT(dfsi.missed_heartbeats), "2", .min = 1, .max = 100,
	  .only_for = "dfsi", .help = "how many the station may miss before the link is down" },
	{ "control-retry", value_duration, AT(dfsi.retry_ms), "500ms", .min = 50,
	  .max = 10 * SECONDS, .only_for = "dfsi",
	  .help = "the wait before a control message is sent again" },
	{ "control-attempts", value_integer, AT(dfsi.attempts), "3", .min = 1, .max = 10,
	  .only_for = "dfsi", .help = "how often it is sent" },
	{ "reconnect-time", value_duration, AT(dfsi.reconnect_ms), "1s", .min = 50,
	  .max = 10 * MINUTES, .only_for = "dfsi",
	  .help = "the wait before connecting again, after a loss or a refusal" },
};

#undef AT
#define AT(field) offsetof(struct group_config, field)

static const struct setting group_settings[] = {
	{ "uri", value_mcptt_id, AT(uri), REQUIRED, RENEWS, .help = "the group's MCPTT ID" },
	{ "members", value_path, AT(members_path), REQUIRED,
	  .help = "the CSV file of its members" },
	{ "enabled", value_choice, AT(enabled), "yes", CHOICES("no", "yes"),
	  .help = "whether it can be used" },
	{ "session", value_choice, AT(chat), "prearranged", CHOICES("prearranged", "chat"),
	  .help = "its kind, unless its talkgroup's row says chat" },
	{ "max-participants", value_integer, AT(max_participants), "1000", .min = 1,
	  .max = CONFIG_MAX_MEMBERS, .help = "the devices in one call, besides the radios" },
	{ "minimum-affiliated", value_integer, AT(minimum_affiliated), "0",
	  .max = CONFIG_MAX_MEMBERS,
	  .help = "how many members must be affiliated for one of them to start a normal call" },
	{ "emergency-time-limit", value_duration, AT(time_limit_ms[URGENCY_EMERGENCY]), "10min",
	  .min = 1 * SECONDS, .max = 168 * HOURS, OR_NEVER,
	  .help = "when its emergency ends by itself (TNG2)" },
	{ "peril-time-limit", value_duration, AT(time_limit_ms[URGENCY_IMMINENT_PERIL]), "10min",
	  .min = 1 * SECONDS, .max = 168 * HOURS, OR_NEVER,
	  .help = "when its imminent peril ends by itself" },
	{ "late-emergency", value_flags, AT(late_remedies), "message, reinvite",
	  CHOICES("message", "reinvite", "response"),
	  .help = "how a latecomer learns of either state" },
	{ "call-time-limit", value_duration, AT(call_time_limit_ms), "never", .min = 1 * SECONDS,
	  .max = 168 * HOURS, OR_NEVER, .help = "the longest call outside an emergency (TNG3)" },
	{ "inactivity-time", value_duration, AT(floor_timers.t4_ms), "30s", .min = 500,
	  .max = 24 * HOURS, OR_NEVER, .help = "the silence that ends a pre-arranged call (T4)" },
	{ "talk-limit", value_duration, AT(floor_timers.t2_ms), "30s", .min = 1 * SECONDS,
	  .max = 1 * HOURS, .help = "the longest over of a member (T2)" },
	{ "revoke-grace", value_duration, AT(floor_timers.t3_ms), "1s", .max = 5 * SECONDS,
	  .help = "how long a revoked talker may go on (T3)" },
	{ "end-of-speech", value_duration, AT(floor_timers.t1_ms), "4s", .min = 500,
	  .max = 6 * SECONDS, .help = "the lack of speech that frees the floor (T1)" },
	{ "preempt-priority", value_integer, AT(preempt_priority), "10", .min = 1, .max = 255,
	  .help = "the least Priority of a member who pre-empts others" },
	{ "minimum-to-start", value_integer, AT(ack.minimum), "0", .max = CONFIG_MAX_MEMBERS,
	  .help = "how many members must acknowledge a call" },
	{ "ack-area", value_area, AT(area), "",
	  .help = "a circle inside which every affiliated member must acknowledge" },
	{ "ack-timeout", value_duration, AT(ack.timeout_ms), "3s", .min = 100, .max = 1 * HOURS,
	  OR_NEVER, .help = "how long acknowledgements are waited for (TNG1)" },
	{ "on-ack-timeout", value_choice, AT(ack.abandon), "proceed", CHOICES("proceed", "abandon"),
	  .help = "what follows when they fall short" },
	{ "urgent-calls", value_choice, AT(urgent_calls_wait), "proceed",
	  CHOICES("proceed", "wait"), .help = "whether an urgent call needs them too" },
	{ "radios-required", value_choice, AT(radios_required), "no", CHOICES("no", "yes"),
	  .help = "whether the radios must acknowledge" },
	{ "radios-ack", value_choice, AT(radios_key_up), "auto", CHOICES("auto", "key-up"),
	  .help = "how the radios acknowledge" },
	{ "settle-time", value_duration, AT(settle_time_ms), "300ms", .max = 3 * SECONDS,
	  .help = "how long the first grant of the floor waits for members who have not answered" },
};

#undef AT
#define AT(field) offsetof(struct state_peer_config, field)

static const struct setting state_peer_settings[] = {
	{ "address", value_next_hop, AT(next_hop), REQUIRED,
	  .help = "where the peer sends from, and is sent its NOTIFYs" },
	{ "identity", value_uri, AT(identity), "",
	  .help = "its SIP identity, which tells apart peers that share an IP address" },
	{ "rights", value_flags, AT(rights), "read", CHOICES("read", "set", "cancel"),
	  .help = "what it may do with the record of alerts" },
};

_Static_assert(ARRAY_SIZE(link_settings) <= SECTION_MAX_SETTINGS, "the longest table fits");

#define TABLE(settings) settings, ARRAY_SIZE(settings)

const struct section_type settings_sections[SECTION_KINDS] = {
	[SECTION_GATEWAY] = { "gateway", TABLE(gateway_settings), RELOAD_APPLIES },
	[SECTION_LOG] = { "log", TABLE(log_settings), RELOAD_APPLIES },
	[SECTION_HTTP] = { "http", TABLE(http_settings), RELOAD_WAITS },
	[SECTION_SIP] = { "sip", TABLE(sip_settings), RELOAD_WAITS },
	[SECTION_TLS] = { "tls", TABLE(tls_settings), RELOAD_WAITS },
	[SECTION_MEDIA] = { "media", TABLE(media_settings), RELOAD_APPLIES },
	[SECTION_PRIORITY] = { "priority", TABLE(priority_settings), RELOAD_APPLIES },
	[SECTION_FLOOR] = { "floor", TABLE(floor_settings), RELOAD_APPLIES },
	[SECTION_MCPTT] = { "mcptt", TABLE(mcptt_settings), RELOAD_APPLIES },
	[SECTION_LINK] = { "link", TABLE(link_settings), RELOAD_RENEWS },
	[SECTION_GROUP] = { "group", TABLE(group_settings), RELOAD_APPLIES },
	[SECTION_STATE_PEER] = { "state-peer", TABLE(state_peer_settings), RELOAD_RENEWS },
};

enum reload_effect settings_reload_effect(enum section_kind kind, unsigned int index)
{
	const struct section_type *type = &settings_sections[kind];

	return type->settings[index].reload == RELOAD_AS_SECTION ? type->reload
								 : type->settings[index].reload;
}
