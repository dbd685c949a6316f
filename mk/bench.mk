# make bench   run every benchmark (BENCH=word runs those whose name holds the word)

BENCHES := $(addprefix $(BUILD)/tests/bench/, \
	$(call pick,BENCH,$(basename $(notdir $(filter %_bench.c,$(ALL_SOURCES))))))

.PHONY: bench bench-programs

bench:
	@scripts/deps.sh build demo test bench
	@$(SUBMAKE) -s all bench-programs
	@set -e; for bench in $(BENCHES); do echo "$$bench"; IWF_BIN=$(BUILD)/bin $$bench; done

bench-programs: $(BENCHES)

$(BENCHES): $(BUILD)/%: $(BUILD)/obj/%.o $(call helpers,bench) $(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
