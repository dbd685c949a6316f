/* The usual site with the gateway attached as a client, and the steps of its sign-in. */
#pragma once

#include "tests/e2e/harness/site.h"

#define CLIENT_USER "sip:gateway@mc.example.com"
#define CLIENT_TOKEN "first.token"
#define GROUP_2 "sip:fire-2@mc.example.com"
#define FOR_EVER "Expires: 4294967295\r\n"
#define DRAFT_TYPE "application/vnd.3gpp.mcptt-info"
#define LIST_TYPE "application/resource-lists+xml"

/*
 * Makes the site, with these lines or NULL for its [mcptt] section. It has talkgroup 102 too, and
 * its server accepts every REGISTER. The gateway is not started yet.
 */
struct site *client_site_new(const char *settings);

/* Makes the same site, starts the gateway, and signs it in. */
struct site *client_site_start(const char *settings);

/* Waits for a PUBLISH, which must be for this event, and returns it. */
const char *client_site_expect_publish(struct site *site, const char *event);
/* Accepts the service authorisation, and returns its PUBLISH. */
const char *client_site_sign_in(struct site *site);

/* Checks the header fields by which a client asks for the MCPTT service. */
void assert_from_client(const char *request);

/* Checks the URI in a request's first line. */
void assert_request_uri(const char *request, const char *uri);
