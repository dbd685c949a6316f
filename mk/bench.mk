# make bench   run every benchmark (BENCH=word runs those whose name holds the word)

BENCHES := $(strip $(foreach b,$(filter %_bench.c,$(ALL_SOURCES)), \
	$(if $(if $(BENCH),$(findstring $(BENCH),$(notdir $(b))),all),$(b:%.c=$(BUILD)/%))))

.PHONY: bench bench-programs

bench:
	@scripts/deps.sh build demo test bench
	@$(SUBMAKE) -s all bench-programs
	@set -e; for bench in $(BENCHES); do echo "$$bench"; IWF_BIN=$(BUILD)/bin $$bench; done

bench-programs: $(BENCHES)

$(BENCHES): $(BUILD)/%: $(BUILD)/obj/%.o $(call helpers,bench) $(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
