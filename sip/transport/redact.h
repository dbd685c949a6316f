/* Takes the secrets out of a SIP message, so that it can be shown. */
#pragma once

/* Masks credentials, access tokens, keys and passwords in URIs. The copy belongs to ctx. */
char *sip_mask_secrets(void *ctx, const char *message);
