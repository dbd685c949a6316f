# make            build build/bin/iwf and build/bin/iwf-sim
# make demo       play a narrated incident through the daemon
# make test       run every test (mk/test.mk says how to run fewer)
# make lint       check formatting, layout, C and shell (mk/lint.mk)
# make deps       install the Debian packages that are missing
#
# WERROR=1 makes warnings errors. SANITIZE=1 builds with ASan and UBSan, in build/sanitize, and
# SANITIZE=thread with ThreadSanitizer, in build/thread. mk/ has the other targets.

VERSION := 0.1.0
THREAD_CHECK := $(filter thread,$(SANITIZE))
BUILD ?= $(if $(THREAD_CHECK),build/thread,$(if $(SANITIZE),build/sanitize,build))
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE := $(MAKE) --no-print-directory $(JOBS)

LIBRARIES := sofia-sip-ua libxml-2.0 libuv libosmocore talloc vo-amrwbenc opencore-amrwb \
	speexdsp spandsp kissfft-float sndfile inih jansson uuid sqlite3 openssl libmicrohttpd \
	libsystemd
# Looked up on first use, so that `make deps` can run before the libraries exist.
LIBRARY_CFLAGS = $(eval LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(filter-out -I/usr/include/, \
	$(shell pkg-config --cflags $(LIBRARIES)))))$(LIBRARY_CFLAGS)
LIBRARY_LIBS = $(eval LIBRARY_LIBS := $(shell pkg-config --libs $(LIBRARIES)))$(LIBRARY_LIBS)

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef \
	-Wvla -Wwrite-strings -Wpointer-arith $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fno-omit-frame-pointer $(if $(THREAD_CHECK),-fsanitize=thread, \
	-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all))
# Fortified functions need optimisation, and hide their accesses from the sanitizers.
FORTIFY := $(if $(SANITIZE),,$(if $(filter-out -O0,$(filter -O%,$(CFLAGS))), \
	$(if $(findstring _FORTIFY_SOURCE,$(CPPFLAGS) $(CFLAGS)),,-D_FORTIFY_SOURCE=2)))
HARDENING := -fPIE -fstack-protector-strong -fstack-clash-protection $(FORTIFY)
SOURCE_FLAGS = -std=gnu11 -D_GNU_SOURCE -DIWF_VERSION='"$(VERSION)"' -I. $(LIBRARY_CFLAGS)
COMPILE = $(CC) $(SOURCE_FLAGS) $(CPPFLAGS) $(WARNINGS) $(HARDENING) $(CFLAGS) $(SANITIZERS)
# A change to the product relinks every test program, which mold does several times as fast.
TEST_LINKER ?= $(if $(shell command -v mold),-fuse-ld=mold -Xlinker --no-threads)
TEST_LINKER := $(TEST_LINKER)
LINK_FLAGS = $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -pie -Wl,-z,relro,-z,now,--as-needed
LINK = $(CC) $(TEST_LINKER) $(LINK_FLAGS) -o $@ $^ $(LIBRARY_LIBS) $(MORE_LIBS) -lcsv -lfec -lm

FOLDERS := state media lmr sip iwf sim tests
ALL_SOURCES := $(sort $(shell find $(FOLDERS) -name '*.c'))
ALL_HEADERS := $(sort $(shell find $(FOLDERS) -name '*.h'))
# $(call sources,FOLDERS) gives the C files under them, and $(call objects,FILES) their objects.
sources = $(filter $(addsuffix /%,$(1)),$(ALL_SOURCES))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
# $(call helpers,NAME) gives the objects of tests/support and of the helpers under tests/NAME.
helpers = $(call objects,$(filter-out %_test.c %_bench.c,$(call sources,tests/support tests/$(1))))
CORE_SOURCES := $(filter-out iwf/main.c,$(call sources,state media lmr sip iwf))
PROGRAMS := $(BUILD)/bin/iwf $(BUILD)/bin/iwf-sim

# $(call pick,VARIABLE,LIST) gives the items that hold one of the variable's words, or all of them
# if it is empty. A word that no item holds is an error, so that a renamed file is not left out.
holding = $(strip $(foreach item,$(2),$(if $(findstring $(1),$(item)),$(item))))
pick = $(if $($(1)),$(sort $(foreach word,$($(1)),$(or $(call holding,$(word),$(2)), \
	$(error $(1): nothing matches '$(word)')))),$(2))

# $(call record,TEXT) is a recipe that writes the text to its target only if the text has changed.
# Whatever depends on that target is then made again exactly when the text changes.
record = mkdir -p $(@D); text='$(subst ','\'',$(1))'; \
	[ -e $@ ] && [ "$$(cat $@)" = "$$text" ] || printf '%s\n' "$$text" >$@
# `sudo make install` installs what was built, and does not build it again for lack of its flags.
RECHECK := $(if $(filter-out install,$(or $(MAKECMDGOALS),all)),FORCE)

.PHONY: all deps demo clean FORCE
.DELETE_ON_ERROR:
MAKEFLAGS += --no-builtin-rules

all: $(PROGRAMS)

deps:
	@scripts/deps.sh build demo test lint

demo:
	@scripts/deps.sh build demo
	@$(SUBMAKE) -s all
	@scripts/demo.sh $(BUILD)/bin $(BUILD)/demo

clean:
	rm -rf build

$(BUILD)/recorded/compile: $(RECHECK)
	@$(call record,$(COMPILE))

$(call objects,$(ALL_SOURCES)): $(BUILD)/obj/%.o: %.c $(BUILD)/recorded/compile
	@mkdir -p $(@D)
	@echo "  CC    $<"
	@$(COMPILE) -MMD -MP -c -o $@ $<

# Every program is linked with the library, so a new library relinks them all. That must also
# happen when the linker's flags change, or when a source is removed.
$(BUILD)/recorded/link: $(RECHECK)
	@$(call record,$(TEST_LINKER) $(LINK_FLAGS) $(LIBRARY_LIBS) $(CORE_SOURCES))

$(BUILD)/libiwf.a: $(call objects,$(CORE_SOURCES)) $(BUILD)/recorded/link
	@rm -f $@ && $(AR) qcsT $@ $(filter %.o,$^)

# What users run is linked by the system's linker, whatever else is installed.
$(PROGRAMS): private TEST_LINKER :=
$(BUILD)/bin/iwf: $(call objects,iwf/main.c) $(BUILD)/libiwf.a
$(BUILD)/bin/iwf-sim: $(call objects,$(call sources,sim)) $(BUILD)/libiwf.a
$(PROGRAMS):
	@mkdir -p $(@D)
	@echo "  LINK  $@"
	@$(LINK)

include $(wildcard mk/*.mk)
-include $(ALL_SOURCES:%.c=$(BUILD)/obj/%.d)
