BENCH_SOURCES := $(filter %_bench.c,$(ALL_SOURCES))

.PHONY: bench

bench:
	@scripts/deps.sh build demo test
	@$(SUBMAKE) -s all $(BENCH_SOURCES:%.c=$(BUILD)/%)
	@set -e; for bench in $(BENCH_SOURCES:%.c=$(BUILD)/%); do echo "$$bench"; \
		IWF_BIN=$(BUILD)/bin $$bench; done

$(BUILD)/tests/bench/hosted_bench $(BUILD)/tests/bench/config_bench: $(BUILD)/%: $(BUILD)/obj/%.o \
		$(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
