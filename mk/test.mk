# make test                    run every test
# make test TESTS='word ...'   run the programs whose path holds one of the words, such as a folder
# make test ONLY=name          run the test of that name
# make test-unit               run the unit tests, which start no daemon
# make test-threads            run the tests that use threads, under ThreadSanitizer

TEST_SOURCES := $(call pick,TESTS,$(filter %_test.c,$(ALL_SOURCES)))
ifneq ($(ONLY),)
TEST_SOURCES := $(or $(shell grep -lw '$(ONLY)' $(TEST_SOURCES)), \
	$(error ONLY: no test is named '$(ONLY)'))
endif
TEST_PROGRAMS := $(TEST_SOURCES:%.c=$(BUILD)/%)
UNIT_PROGRAMS := $(filter-out $(BUILD)/tests/e2e/% $(BUILD)/tests/simulation/%,$(TEST_PROGRAMS))
# These make another thread work. Every end-to-end test does, and all speech goes through a worker.
THREAD_TESTS := tests/e2e/ iwf/talkpath iwf/log iwf/store state/clock

# ThreadSanitizer makes the vocoders' arithmetic too slow for speech in real time, so it is left out.
# Each stream has its own state there. The tables that streams share are made in prepared.c.
ifneq ($(THREAD_CHECK),)
ARITHMETIC := $(filter-out %/prepared.c,$(call sources,media/amrwb/encoder media/imbe)) \
	tests/support/speech.c tests/support/vocoder.c
ARITHMETIC_OBJECTS := $(call objects,$(ARITHMETIC)) $(AMRWB_AVX2_OBJECTS)
$(ARITHMETIC_OBJECTS): private SANITIZERS :=
$(ARITHMETIC_OBJECTS): mk/test.mk
endif

.PHONY: test test-unit test-threads test-programs unit-programs thread-programs

test:
	@scripts/deps.sh build demo test
	@$(SUBMAKE) -s all test-programs
	@ONLY='$(ONLY)' scripts/run-tests.sh $(BUILD) $(TEST_PROGRAMS)

test-unit:
	@scripts/deps.sh build demo test
	@$(SUBMAKE) -s all unit-programs
	@ONLY='$(ONLY)' scripts/run-tests.sh $(BUILD) $(UNIT_PROGRAMS)

test-threads:
	@$(SUBMAKE) test SANITIZE=thread TESTS='$(THREAD_TESTS)'

# These three only build.
test-programs: $(TEST_PROGRAMS)
unit-programs: $(UNIT_PROGRAMS)
thread-programs:
	@$(SUBMAKE) -s all test-programs SANITIZE=thread TESTS='$(THREAD_TESTS)'

# A test program is linked with tests/support and with the helpers under its top folder in tests/.
.SECONDEXPANSION:
$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $$(call helpers,$$(firstword $$(subst /, ,$$*))) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
