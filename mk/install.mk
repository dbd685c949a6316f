# make install       install under PREFIX, staged in DESTDIR; an existing configuration is kept
# make uninstall     remove all of that but the configuration
# make deb           build a Debian package in build/deb
# make test-install  check the package and `make install`, and bridge a call from each

PREFIX ?= /usr/local
INSTALL_SETTINGS = PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' SERVICE='$(SERVICE)' UNITDIR='$(UNITDIR)'
SPEECH_CHECK := $(BUILD)/tests/install/speech_check

.PHONY: install uninstall deb test-install

install: all
	@$(INSTALL_SETTINGS) scripts/install.sh install $(BUILD)

uninstall:
	@$(INSTALL_SETTINGS) scripts/install.sh uninstall $(BUILD)

deb:
	@scripts/deps.sh build package
	@scripts/build-deb.sh $(VERSION) build/deb

test-install:
	@scripts/deps.sh build demo test package test-install
	@$(SUBMAKE) -s all deb $(SPEECH_CHECK)
	@scripts/test-install.sh $(BUILD) build/deb/iwf_$(VERSION)_*.deb

$(SPEECH_CHECK): $(call objects,tests/install/speech_check.c) $(call helpers,e2e) $(BUILD)/libiwf.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka
