#include "sip/mcptt/body/location.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <talloc.h>

#include "sip/mcptt/body/xml.h"

#define NS "urn:3gpp:ns:mcpttLocationInfo:1.0"
/* TS 23.032 6.1: latitude is a sign and 23 bits, longitude 24 bits in two's complement. */
#define HALF (1L << 23)

static void write_coordinate(struct mcptt_xml_writer *xml, const char *name, long value)
{
	char text[24];

	snprintf(text, sizeof(text), "%ld", value);
	mcptt_xml_open(xml, name);
	mcptt_xml_set(xml, "type", "Normal");
	mcptt_xml_element(xml, "threebytes", text);
	mcptt_xml_close(xml);
}

char *location_encode(void *ctx, const struct location *location)
{
	long north = (long)fmin(fabs(location->latitude) * HALF / 90, HALF - 1);
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, NS, "location-info");
	mcptt_xml_open(&xml, "Report");
	mcptt_xml_set(&xml, "ReportType", "Emergency");
	mcptt_xml_open(&xml, "CurrentLocation");
	if (location->known) {
		mcptt_xml_open(&xml, "CurrentCoordinate");
		write_coordinate(&xml, "longitude",
				 (long)floor(location->longitude * HALF / 180) & (2 * HALF - 1));
		write_coordinate(&xml, "latitude", location->latitude < 0 ? north + HALF : north);
	}
	return mcptt_xml_end(&xml, ctx);
}

static int read_coordinate(int *value, const xmlNode *coordinate, const char *name)
{
	char text[16];

	mcptt_xml_text(text, sizeof(text), mcptt_xml_child(coordinate, NS, name));
	return osmo_str_to_int(value, text, 10, 0, 2 * HALF - 1) ? -EBADMSG : 0;
}

struct location location_decode(const char *data, size_t length)
{
	void *ctx = talloc_new(NULL);
	const xmlNode *report = mcptt_xml_child(
		mcptt_xml_read(ctx, data, length, NS, "location-info"), NS, "Report");
	const xmlNode *coordinate = mcptt_xml_child(mcptt_xml_child(report, NS, "CurrentLocation"),
						    NS, "CurrentCoordinate");
	struct location location = { 0 };
	int north, east;

	if (!read_coordinate(&north, coordinate, "latitude") &&
	    !read_coordinate(&east, coordinate, "longitude"))
		location =
			(struct location){ true,
					   (north < HALF ? north : HALF - north) * 90.0 / HALF,
					   (east < HALF ? east : east - 2 * HALF) * 180.0 / HALF };
	talloc_free(ctx);
	return location;
}
