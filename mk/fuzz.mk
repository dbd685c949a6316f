# make fuzz    run each libFuzzer target for FUZZ_SECONDS (FUZZ=word runs those whose name holds it)

FUZZ_SECONDS ?= 600
FUZZ_BUILD := build/fuzz
FUZZ_CC ?= clang
FUZZ_CFLAGS := -O1 -gline-tables-only -fsanitize=fuzzer-no-link
FUZZ_NAMES := $(patsubst tests/fuzz/%_fuzz.c,%,$(filter %_fuzz.c,$(ALL_SOURCES)))
FUZZ_CHOSEN := $(call pick,FUZZ,$(FUZZ_NAMES))

.PHONY: fuzz fuzz-programs

fuzz: fuzz-programs
	@scripts/fuzz.sh $(FUZZ_BUILD) $(FUZZ_SECONDS) $(FUZZ_CHOSEN)

fuzz-programs:
	@scripts/deps.sh build fuzz
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC='$(FUZZ_CC)' CFLAGS='$(FUZZ_CFLAGS)' SANITIZE=1 \
		$(FUZZ_CHOSEN:%=$(FUZZ_BUILD)/bin/%_fuzz)

# glibc's obstack macros align a pointer by its distance from NULL.
$(FUZZ_BUILD)/obj/iwf/status/snapshot.o: private SANITIZERS += -fno-sanitize=pointer-overflow
$(FUZZ_BUILD)/obj/iwf/status/snapshot.o: mk/fuzz.mk

# Each rig takes the place of a few functions, through the linker.
FUZZ_GATEWAY := tests/gateway/rig/gateway.c tests/gateway/rig/threads.c
fuzzers = $(1:%=$(FUZZ_BUILD)/bin/%_fuzz)
fuzz_rig = $(call objects,$(1:%=tests/fuzz/rig/%.c))
$(call fuzzers,usrp rtp dfsi mdc): $(call fuzz_rig,link)
$(call fuzzers,usrp rtp dfsi mdc): WRAPPED := udp_open
$(call fuzzers,dfsi): $(call objects,$(call sources,tests/support))
$(call fuzzers,settings csv): $(call fuzz_rig,files)
$(call fuzzers,settings csv): WRAPPED := open
$(call fuzzers,control sip): $(call fuzz_rig,whole_gateway) $(call objects,$(FUZZ_GATEWAY))
$(call fuzzers,control sip): WRAPPED = $(call wrapped_in,$(FUZZ_GATEWAY))
$(call fuzzers,sip): $(call fuzz_rig,far_end sip_seeds)

$(call fuzzers,$(FUZZ_NAMES)): $(FUZZ_BUILD)/bin/%: $(BUILD)/obj/tests/fuzz/%.o \
		$(call fuzz_rig,fuzz) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@echo "  LINK  $@"
	@$(LINK) $(BUILD)/libiwf.a $(LIBRARY_LIBS) -lcsv -lfec -lcmocka -fsanitize=fuzzer \
		$(WRAPPED:%=-Wl,--wrap=%)
