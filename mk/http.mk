# The assembler includes these, so the compiler's list of dependencies lacks them.
$(call objects,iwf/http/page.c): $(wildcard iwf/http/wall.*)

$(BUILD)/tests/bench/status_bench: $(call objects,tests/bench/status_bench.c) \
		$(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
