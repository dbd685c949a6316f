/*
 * Conversations with the whole gateway: SIP messages from a system that it is a server to, which
 * also has members of a hosted group, and from one that it is a client of. Radios, operators, floor
 * control and time come between them, so that every dialog can be reached.
 */
#include <stdlib.h>
#include <unistd.h>

#include "lmr/usrp_packet.h"
#include "tests/fuzz/rig/far_end.h"
#include "tests/fuzz/rig/sip_script.h"
#include "tests/fuzz/rig/sound.h"
#include "tests/fuzz/rig/whole_gateway.h"

#define MAX_RECORDS 40

static struct far_end *county, *city;

static uint16_t number_in(void *ctx, struct bytes text)
{
	return strtoul(bytes_text(ctx, text), NULL, 10);
}

static void talk(uint16_t talkgroup)
{
	struct usrp_info info = { .source = 1234, .talkgroup = talkgroup };
	struct audio_frame frame = sound_vowel(0);
	uint8_t packet[USRP_VOICE_SIZE];

	far_end_send_radio(county, packet, usrp_encode_info(packet, 0, &info, "", false));
	far_end_send_radio(county, packet, usrp_encode_voice(packet, 1, 0, &frame));
	far_end_send_radio(county, packet, usrp_encode_voice(packet, 2, 0, NULL));
}

static void play(void *ctx, struct bytes input)
{
	struct far_end *peer = county;
	struct bytes record;

	for (int i = 0; i < MAX_RECORDS && take_record(&input, &record); i++) {
		char action = (char)take_octet(&record);

		far_end_listen(county);
		far_end_listen(city);
		if (action == *DO_SWAP)
			peer = peer == county ? city : county;
		else if (action == *DO_WAIT)
			gateway_rig_pass(number_in(ctx, record) * 100);
		else if (action == *DO_RADIO)
			talk(number_in(ctx, record));
		else if (action == *DO_COMMAND)
			close(gateway_rig_command(record.data, record.length));
		else if (action == *DO_FLOOR || action == *DO_SPEECH)
			far_end_send_media(peer, action == *DO_FLOOR ? "application" : "audio",
					   record.data, record.length);
		else
			far_end_send(peer, record, action == *DO_TCP);
		gateway_rig_pass(20);
	}
	far_end_listen(county);
	far_end_listen(city);
}

void fuzz_one(void *ctx, struct bytes input)
{
	county = far_end_new(ctx, "127.0.0.2");
	city = far_end_new(ctx, "127.0.0.3");
	whole_gateway_run(ctx, play, input);
}
