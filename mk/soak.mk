SOAK_SOURCES := $(filter %_soak.c,$(ALL_SOURCES))
SOAK_PROGRAMS := $(SOAK_SOURCES:%.c=$(BUILD)/%)

.PHONY: soak soak-short

# Puts the real daemon through faults, each program in namespaces of its own. See docs/testing.md.
soak: SOAK_RUN := IWF_SOAK=full TEST_SECONDS=3600
soak-short: SOAK_RUN := IWF_SOAK=short TEST_SECONDS=400
soak soak-short:
	@scripts/deps.sh build demo test soak
	@$(SUBMAKE) all $(SOAK_PROGRAMS) $(BUILD)/tests/soak/heap_probe.so
	@$(SOAK_RUN) scripts/run-tests.sh $(BUILD) $(SOAK_PROGRAMS)
	@grep -hEv '^\[(=+|  PASSED  |       OK )\]' $(SOAK_PROGRAMS:=.log)
	@$(if $(filter soak,$@),$(SUBMAKE) simulation SEEDS=$(SOAK_SEEDS))

$(SOAK_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o \
		$(call objects,$(filter-out $(SOAK_SOURCES) %/heap_probe.c,$(call sources,tests/soak))) \
		$(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka

$(BUILD)/tests/soak/heap_probe.so: tests/soak/heap_probe.c tests/soak/heap_probe.h
	@mkdir -p $(@D)
	@$(CC) -D_GNU_SOURCE -I. $(WARNINGS) $(CFLAGS) $(LDFLAGS) -shared -fPIC -o $@ $<
