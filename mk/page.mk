.PHONY: test-page

# Checks the wall page's types, then shows it in headless Chromium. Screenshots go to $(BUILD)/page.
test-page:
	@scripts/deps.sh build demo test page
	@$(SUBMAKE) all $(BUILD)/tests/page/wall
	tsc --noEmit --allowJs --checkJs --strict --target es2021 --typeRoots iwf/http iwf/http/wall.js
	@mkdir -p $(BUILD)/page
	@IWF_SCREENSHOTS=$(BUILD)/page scripts/run-tests.sh $(BUILD) $(BUILD)/tests/page/wall

$(BUILD)/tests/page/wall: $(call objects,$(call sources,tests/page)) $(call helpers,e2e) \
		$(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
