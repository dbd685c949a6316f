# The assembler includes these, so the compiler's list of dependencies lacks them.
$(call objects,iwf/http/page.c): $(wildcard iwf/http/wall.*)
