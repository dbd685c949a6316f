# iwf.conf(5) takes its settings and columns from the manual's tables.

all: $(BUILD)/man/iwf.conf.5

$(BUILD)/man/iwf.conf.5: packaging/man/iwf.conf.5.in scripts/man-page.sh docs/configuration.md docs/mapping.md
	@mkdir -p $(@D)
	@scripts/man-page.sh $< >$@.new && mv $@.new $@
