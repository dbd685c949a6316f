# make         build build/bin/iwf and build/bin/iwf-sim
# make demo    play a narrated incident through the daemon
# make test    run every test (TESTS='word ...' runs those whose path holds one of the words)
# make test-page  show the wall page in headless Chromium
# make lint    formatting, static analysis, include rules, shell scripts
# make deps    install the Debian packages that are missing
#
# WERROR=1 makes warnings errors. SANITIZE=1 builds with ASan and UBSan, in build/sanitize, and
# SANITIZE=thread with ThreadSanitizer, in build/thread. mk/ has the other targets.

VERSION := 0.1.0
THREAD_CHECK := $(filter thread,$(SANITIZE))
BUILD ?= $(if $(THREAD_CHECK),build/thread,$(if $(SANITIZE),build/sanitize,build))
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE := $(MAKE) --no-print-directory $(JOBS)

LIBRARIES := sofia-sip-ua libxml-2.0 libuv libosmocore talloc vo-amrwbenc opencore-amrwb \
	speexdsp spandsp kissfft-float sndfile inih jansson uuid sqlite3 openssl libmicrohttpd \
	libsystemd
# Looked up on first use, so that `make deps` can run before the libraries exist.
LIBRARY_CFLAGS = $(eval LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(filter-out -I/usr/include/, \
	$(shell pkg-config --cflags $(LIBRARIES)))))$(LIBRARY_CFLAGS)
LIBRARY_LIBS = $(eval LIBRARY_LIBS := $(shell pkg-config --libs $(LIBRARIES)))$(LIBRARY_LIBS)

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef \
	-Wvla -Wwrite-strings -Wpointer-arith $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fno-omit-frame-pointer $(if $(THREAD_CHECK),-fsanitize=thread, \
	-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all))
# Fortified functions need optimisation, and hide their accesses from the sanitizers.
FORTIFY := $(if $(SANITIZE),,$(if $(filter-out -O0,$(filter -O%,$(CFLAGS))), \
	$(if $(findstring _FORTIFY_SOURCE,$(CPPFLAGS) $(CFLAGS)),,-D_FORTIFY_SOURCE=2)))
HARDENING := -fPIE -fstack-protector-strong -fstack-clash-protection $(FORTIFY)
SOURCE_FLAGS = -std=gnu11 -D_GNU_SOURCE -DIWF_VERSION='"$(VERSION)"' -I. $(LIBRARY_CFLAGS)
LINK = $(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -pie -Wl,-z,relro,-z,now,--as-needed \
	-o $@ $^ $(LIBRARY_LIBS) -lcsv -lfec -lm

sources = $(sort $(shell find $(1) -name '*.c'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
FOLDERS := state media lmr sip iwf sim tests
ALL_SOURCES := $(call sources,$(FOLDERS))
ALL_HEADERS := $(shell find $(FOLDERS) -name '*.h')
CORE_SOURCES := $(filter-out iwf/main.c,$(call sources,state media lmr sip iwf))
TEST_SOURCES := $(filter %_test.c,$(ALL_SOURCES))
TEST_PROGRAMS := $(strip $(foreach t,$(TEST_SOURCES:%.c=$(BUILD)/%), \
	$(if $(TESTS),$(if $(strip $(foreach word,$(TESTS),$(findstring $(word),$(t)))),$(t)),$(t))))
PROGRAMS := $(BUILD)/bin/iwf $(BUILD)/bin/iwf-sim

.PHONY: all deps demo test test-threads test-programs lint tidy format clean
.SECONDARY:

all: $(PROGRAMS)

deps:
	@scripts/deps.sh build demo test lint

demo:
	@scripts/deps.sh build demo
	@$(SUBMAKE) -s all
	@scripts/demo.sh $(BUILD)/bin $(BUILD)/demo

test:
	@scripts/deps.sh build demo test
	@$(SUBMAKE) all test-programs
	@scripts/run-tests.sh $(BUILD) $(TEST_PROGRAMS)

# Those that make another thread work: the codec, the log, the store, reloads, status and look-ups.
test-threads:
	@$(SUBMAKE) test SANITIZE=thread TESTS='workers amrwb_sender iwf/log iwf/store speech_test \
		operations/logging operations/reload_test operations/http name_server'

test-programs: $(TEST_PROGRAMS)

lint:
	@scripts/deps.sh build test lint
	@clang-format --dry-run --Werror $(ALL_SOURCES) $(ALL_HEADERS)
	scripts/check-includes.sh
	shellcheck .ci/run scripts/*.sh
	@$(SUBMAKE) -k tidy

tidy: $(ALL_SOURCES:%.c=$(BUILD)/tidy/%.ok)

format:
	@clang-format -i $(ALL_SOURCES) $(ALL_HEADERS)

clean:
	rm -rf build

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "  CC    $<"
	@$(CC) $(SOURCE_FLAGS) $(CPPFLAGS) $(WARNINGS) $(HARDENING) $(CFLAGS) $(SANITIZERS) \
		-MMD -MP -c -o $@ $<

$(BUILD)/libiwf.a: $(call objects,$(CORE_SOURCES))
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/bin/iwf: $(call objects,iwf/main.c) $(BUILD)/libiwf.a
$(BUILD)/bin/iwf-sim: $(call objects,$(call sources,sim)) $(BUILD)/libiwf.a
$(PROGRAMS):
	@mkdir -p $(@D)
	@echo "  LINK  $@"
	@$(LINK)

# A test program is linked with tests/support and with the helpers under its top folder in tests/.
helpers = $(call objects,$(filter-out %_test.c %_bench.c,$(call sources,tests/support tests/$(1))))
.SECONDEXPANSION:
$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $$(call helpers,$$(firstword $$(subst /, ,$$*))) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka

$(BUILD)/tidy/%.ok: %.c $(ALL_HEADERS) .clang-tidy
	@mkdir -p $(@D)
	@echo "  TIDY  $<"
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

include $(wildcard mk/*.mk)
-include $(ALL_SOURCES:%.c=$(BUILD)/obj/%.d)
