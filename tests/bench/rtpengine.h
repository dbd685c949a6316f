/* Debian's rtpengine as the transcoder between the talkpaths' two ends. */
#pragma once

#include "tests/bench/talkpaths.h"
#include "tests/e2e/harness/child.h"

/* Returns with a call set up for each path. It ends with the world. */
struct child *rtpengine_start(struct talkpaths *all);
