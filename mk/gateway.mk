# make simulation  run the seeded simulation for SEEDS, by default those of CI (docs/testing.md)
#
# The programs in tests/gateway/ and tests/simulation/ run the whole gateway in their own process.

GATEWAY_RIG := $(call sources,tests/gateway/rig)
SIMULATOR := $(BUILD)/tests/simulation/simulate
SIMULATION_PARTS := $(filter-out %_test.c %/simulate.c,$(call sources,tests/simulation))
SIMULATION_TESTS := $(patsubst %.c,$(BUILD)/%,$(filter tests/simulation/%_test.c,$(ALL_SOURCES)))
# A seed has 100 steps. These take about a minute, and those of `make soak` are a million steps.
SEEDS ?= 1-500
SOAK_SEEDS := 1-10000

# The functions that these sources take the place of, with WRAPS().
wrapped_in = $(shell sed -n 's/.* WRAPS(\([A-Za-z_0-9]*\)).*/\1/p' $(1))
wrap_flags = $(foreach name,$(call wrapped_in,$(1)),-Wl,--wrap=$(name))

.PHONY: simulation

simulation:
	@scripts/deps.sh build test
	@$(SUBMAKE) -s $(SIMULATOR)
	@$(SIMULATOR) $(SEEDS)

$(BUILD)/tests/gateway/%: private LDFLAGS += $(call wrap_flags,$(GATEWAY_RIG))

$(SIMULATOR) $(SIMULATION_TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(call objects,$(SIMULATION_PARTS) \
		$(GATEWAY_RIG) $(call sources,tests/support) tests/e2e/harness/peers/sip_text.c) \
		$(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka $(call wrap_flags,$(GATEWAY_RIG) $(SIMULATION_PARTS))
