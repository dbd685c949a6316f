# make lint     check formatting, layout, shell scripts and C, repeating only what a change touches
# make format   format every C file

LINTED := $(BUILD)/lint
SCRIPTS := .ci/run $(wildcard scripts/*.sh packaging/completion/*.bash)

.PHONY: lint lint-quick lint-layout tidy format

lint:
	@scripts/deps.sh build test lint
	@$(SUBMAKE) -k lint-quick tidy

# All but clang-tidy.
lint-quick: $(LINTED)/format.ok $(LINTED)/shell.ok $(LINTED)/checks.ok lint-layout

lint-layout:
	@scripts/check-layout.sh
	@scripts/check-includes.sh

tidy: $(ALL_SOURCES:%.c=$(BUILD)/tidy/%.ok)

format:
	@clang-format -i $(ALL_SOURCES) $(ALL_HEADERS)

$(LINTED)/format.ok: $(ALL_SOURCES) $(ALL_HEADERS) .clang-format
	@mkdir -p $(@D)
	@clang-format --dry-run --Werror $(filter %.c %.h,$(if $(filter .clang-format,$?),$^,$?))
	@touch $@

$(LINTED)/shell.ok: $(SCRIPTS)
	@mkdir -p $(@D)
	@shellcheck $?
	@touch $@

$(LINTED)/checks.ok: scripts/test-checks.sh $(wildcard scripts/check-*.sh) docs/architecture.md
	@mkdir -p $(@D)
	@scripts/test-checks.sh
	@touch $@

$(BUILD)/recorded/tidy: FORCE
	@$(call record,$(SOURCE_FLAGS) $(shell clang-tidy --version | grep version))

# The compiler lists the headers that the file includes, and only a change to those repeats it.
$(BUILD)/tidy/%.ok: %.c .clang-tidy $(BUILD)/recorded/tidy
	@mkdir -p $(@D)
	@echo "  TIDY  $<"
	@$(CC) $(SOURCE_FLAGS) -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

-include $(wildcard $(ALL_SOURCES:%.c=$(BUILD)/tidy/%.d))
