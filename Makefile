EXTENSION = $(basename $(wildcard *.control))
IRWI_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" irwi.control)

MODULE_big = irwi
SOURCES := $(sort $(wildcard src/*/*.c))
OBJS = $(SOURCES:.c=.o)

DATA_built = $(EXTENSION:=--$(IRWI_VERSION).sql)

REGRESS ?= $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=irwi --encoding=UTF8
ISOLATION ?= $(sort $(basename $(notdir $(wildcard test/specs/*.spec))))
ISOLATION_OPTS = --inputdir=test --load-extension=irwi

# Exact geometry needs every operation rounded on its own, so nothing is contracted.
PG_CPPFLAGS = -Isrc '-DPGDLLEXPORT=__attribute__((visibility("default")))'
PG_CFLAGS = -Wno-declaration-after-statement -ffp-contract=off -fvisibility=hidden
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs 2>/dev/null)
-include $(PGXS)

$(OBJS): $(wildcard src/*.h src/*/*.h)

# An extension's install script is the parts in its folder, in order.
.SECONDEXPANSION:
%--$(IRWI_VERSION).sql: $$(sort $$(wildcard sql/$$*/*.sql))
	{ printf '%s\n' '\echo Use "CREATE EXTENSION $*" to load this file. \quit'; cat $^; } >$@

# These install what they need and use a server of their own.
.PHONY: demo test stress bench
demo test stress bench:
	@scripts/$@

print-%:
	@echo $($*)
