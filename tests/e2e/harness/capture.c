#include "tests/e2e/harness/capture.h"

#include <jansson.h>
#include <osmocom/core/bits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/peers/sip_text.h"

#define MAX_PACKETS 20000
#define MAX_ARGUMENTS 96
#define XMLLINT_WORDS 5 /* those before the names of the files */
#define LINKTYPE_RAW 101
#define EXPERT_WARNING 0x600000

/* Each kind gets a port of its own, and a message sent over TCP is stored as a datagram. */
static const struct {
	unsigned int port;
	const char *protocol;
} kinds[CAPTURE_KINDS] = {
	[CAPTURE_SIP] = { 5060, ":sip" },
	[CAPTURE_FLOOR] = { 5002, ":rtcp" },
	[CAPTURE_AMRWB] = { 5004, ":rtp:amr" },
	[CAPTURE_AMRWB_OCTET_ALIGNED] = { 5004, ":rtp:amr" },
	[CAPTURE_G711] = { 5004, ":rtp" },
	[CAPTURE_USRP] = { 5008, ":data" },
};

static struct packet {
	enum capture_kind kind;
	size_t length;
	char *data;
} packets[MAX_PACKETS];
static size_t packet_count;

/* The bodies that have a schema. The 3GPP's are in the folder that $IWF_SCHEMAS names. */
static const struct body_schema {
	const char *type;
	const char *file;
	bool is_ours;
} body_schemas[] = {
	{ INFO_TYPE, "mcpttinfo-24379-rel18.xsd", false },
	{ LOCATION_BODY, "mcpttlocation-report-24379-rel17.xsd", false },
	{ STATE_BODY, "docs/priority-state.xsd", true },
};

static bool is_stopped;

E2E_TEST(tshark_and_the_schemas_accept_all_that_was_sent)
{
	capture_check((const char *const[]){ NULL });
}

void capture_stop(void)
{
	is_stopped = true;
}

void capture_add(enum capture_kind kind, const void *data, size_t length)
{
	static const struct CMUnitTest closing_test =
		E2E(tshark_and_the_schemas_accept_all_that_was_sent);
	char *copy;

	if (is_stopped)
		return;
	copy = calloc(1, length + 1);
	OSMO_ASSERT(copy && packet_count < MAX_PACKETS);
	packets[packet_count++] = (struct packet){ kind, length, memcpy(copy, data, length) };
	test_main_close_with(&closing_test);
}

/* tshark takes one AMR-WB packing at a time, so the octet-aligned packets have their own file. */
static bool is_in_file(const struct packet *packet, bool octet_aligned)
{
	return (packet->kind == CAPTURE_AMRWB_OCTET_ALIGNED) == octet_aligned;
}

static size_t write_pcap(const char *path, bool octet_aligned)
{
	const uint32_t header[] = { 0xa1b2c3d4, 0x00040002, 0, 0, 65535, LINKTYPE_RAW };
	FILE *file = fopen(path, "we");
	size_t count = 0;

	OSMO_ASSERT(file);
	fwrite(header, sizeof(header), 1, file);
	for (const struct packet *packet = packets; packet < packets + packet_count; packet++) {
		uint8_t ip_udp[28];
		uint32_t length = sizeof(ip_udp) + packet->length;
		uint32_t record[] = { count, 0, length, length };

		if (!is_in_file(packet, octet_aligned))
			continue;
		test_from_hex(ip_udp, sizeof(ip_udp),
			      "45000000 00000000 40110000 7f000001 7f000002 ea600000 00000000");
		osmo_store16be(length, ip_udp + 2);
		osmo_store16be(kinds[packet->kind].port, ip_udp + 22);
		osmo_store16be(length - 20, ip_udp + 24);
		fwrite(record, sizeof(record), 1, file);
		fwrite(ip_udp, sizeof(ip_udp), 1, file);
		fwrite(packet->data, packet->length, 1, file);
		count++;
	}
	assert_int_equal(fclose(file), 0);
	return count;
}

static char *run_tshark(const char *path, bool octet_aligned, const char *const *values)
{
	const char *packing = octet_aligned ? "amr.encoding.version:RFC 3267 octet aligned"
					    : "amr.encoding.version:RFC 3267 BW-efficient";
	char *words = textf("tshark -n -d udp.port==5002,rtcp -d udp.port==5004,rtp "
			    "-d rtp.pt==96-127,amr -d udp.port==5008,data -T json "
			    "-e frame.protocols -e _ws.malformed -e _ws.expert.severity "
			    "-e _ws.expert.message");
	const char *argv[MAX_ARGUMENTS] = { 0 };
	struct child *tshark;
	size_t count = 0;

	for (; *values; values++) {
		const char *option = textf(" -e %.*s ", (int)strcspn(*values, "="), *values);

		if (!strstr(textf("%s ", words), option))
			words = textf("%s%.*s", words, (int)strlen(option) - 1, option);
	}
	while (words && count < MAX_ARGUMENTS - 7)
		argv[count++] = strsep(&words, " ");
	memcpy(argv + count, WORDS("-r", path, "-o", "amr.mode:Wideband AMR", "-o", packing),
	       6 * sizeof(*argv));
	tshark = child_start(argv);
	if (child_wait_long(tshark, 90))
		world_fail("tshark: %s", child_err(tshark));
	return world_read(world, tshark->out_path);
}

static void judge(const struct packet *packet, json_t *fields)
{
	const char *protocols =
		json_string_value(json_array_get(json_object_get(fields, "frame.protocols"), 0));
	bool bad = !protocols || !strstr(protocols, kinds[packet->kind].protocol) ||
		   json_object_get(fields, "_ws.malformed");
	json_t *severity;
	size_t i;

	json_array_foreach(json_object_get(fields, "_ws.expert.severity"), i, severity)
		bad |= strtol(json_string_value(severity), NULL, 0) >= EXPERT_WARNING;
	if (bad)
		world_fail("tshark says %s of %s", json_dumps(fields, 0),
			   packet->kind == CAPTURE_SIP
				   ? packet->data
				   : osmo_hexdump((uint8_t *)packet->data, packet->length));
}

static bool has_value(json_t *fields, const char *wanted)
{
	size_t name_length = strcspn(wanted, "="), i;
	json_t *value;

	json_array_foreach(json_object_getn(fields, wanted, name_length), i, value) {
		if (!strcmp(json_string_value(value), wanted + name_length + 1))
			return true;
	}
	return false;
}

static void decode(bool octet_aligned, const char *const *values, bool *found)
{
	const char *path = world_path("sent.pcap");
	size_t count = write_pcap(path, octet_aligned), at = 0;
	json_t *decoded;

	if (!count)
		return;
	decoded = json_loads(run_tshark(path, octet_aligned, values), 0, NULL);
	assert_int_equal(json_array_size(decoded), count);
	for (const struct packet *packet = packets; packet < packets + packet_count; packet++) {
		json_t *fields;

		if (!is_in_file(packet, octet_aligned))
			continue;
		fields = json_object_get(json_object_get(json_array_get(decoded, at++), "_source"),
					 "layers");
		judge(packet, fields);
		for (size_t i = 0; values[i]; i++)
			found[i] |= has_value(fields, values[i]);
	}
	json_decref(decoded);
}

/* Skips the lines in which xmllint says that a file is valid. */
static const char *first_complaint(const char *output)
{
	static const char valid[] = " validates\n";
	const char *end;

	while ((end = strstr(output, valid)) && !memchr(output, '\n', end - output))
		output = end + strlen(valid);
	return output;
}

/* Returns the number of bodies that were validated. */
static size_t validate_bodies(const char *type, const char *schema_path)
{
	const char **argv =
		talloc_zero_array(world, const char *, XMLLINT_WORDS + packet_count + 1);
	size_t count = XMLLINT_WORDS;
	struct child *xmllint;

	memcpy(argv, WORDS("xmllint", "--nonet", "--noout", "--schema", schema_path),
	       count * sizeof(*argv));
	for (const struct packet *packet = packets; packet < packets + packet_count; packet++) {
		const char *body = packet->kind == CAPTURE_SIP ? text_part(packet->data, type) : "";

		if (!*body)
			continue;
		argv[count] = world_path(textf("body-%zu.xml", count));
		world_write(argv[count++], body);
	}
	if (count == XMLLINT_WORDS)
		return 0;
	xmllint = child_start(argv);
	if (child_wait(xmllint))
		world_fail("xmllint: %s", first_complaint(child_err(xmllint)));
	return count - XMLLINT_WORDS;
}

void capture_check(const char *const *values)
{
	const char *schemas = getenv("IWF_SCHEMAS");
	bool found[MAX_ARGUMENTS] = { false };
	size_t bodies = 0;

	/* Unless more is sent after this, nothing is left for the closing test. */
	test_main_close_with(NULL);
	decode(false, values, found);
	decode(true, values, found);
	for (size_t i = 0; values[i]; i++) {
		if (!found[i])
			world_fail("tshark found no packet with %s", values[i]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(body_schemas); i++) {
		const struct body_schema *schema = &body_schemas[i];

		if (schema->is_ours)
			bodies += validate_bodies(schema->type, schema->file);
		else if (schemas && *schemas)
			bodies += validate_bodies(schema->type,
						  textf("%s/%s", schemas, schema->file));
	}
	print_message("tshark accepted %zu packets, and the schemas %zu bodies\n", packet_count,
		      bodies);
}
