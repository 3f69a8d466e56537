EXTENSION = $(basename $(wildcard *.control))
IRWI_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" irwi.control)

MODULE_big = irwi
SOURCES := $(sort $(wildcard src/*/*.c))
OBJS = $(SOURCES:.c=.o)

INSTALL_SCRIPTS = $(EXTENSION:=--$(IRWI_VERSION).sql)
UPDATE_SCRIPTS = $(addsuffix .sql,$(notdir $(wildcard sql/updates/*--*--*)))
DATA_built = $(INSTALL_SCRIPTS) $(UPDATE_SCRIPTS)

# The inspector's page, as the bytes of a C array.
PAGE = src/inspect/page
EXTRA_CLEAN = $(PAGE)/page.inc

REGRESS ?= $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=irwi --encoding=UTF8
ISOLATION ?= $(sort $(basename $(notdir $(wildcard test/specs/*.spec))))
ISOLATION_OPTS = --inputdir=test --load-extension=irwi

# Exact geometry needs every operation rounded on its own, so nothing is contracted.
PG_CPPFLAGS = -Isrc '-DPGDLLEXPORT=__attribute__((visibility("default")))'
PG_CFLAGS = -Wno-declaration-after-statement -ffp-contract=off -fvisibility=hidden
override with_llvm = no

# GPX is read with the server's own XML parser, if it has one.
SHLIB_LINK = $(if $(filter yes,$(with_libxml)),-lxml2)

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs 2>/dev/null)
ifneq ($(wildcard $(PGXS)),)
include $(PGXS)

# irwi-load finds its package beside the file that the link leads to. The link is relative where
# ln can make it so, as it then holds under DESTDIR too.
LOADER_DIR = $(datadir)/irwi
.PHONY: install-loader uninstall-loader
install: install-loader
install-loader:
	$(MKDIR_P) '$(DESTDIR)$(LOADER_DIR)/irwi_load' '$(DESTDIR)$(bindir)'
	$(INSTALL_DATA) $(srcdir)/bin/irwi_load/*.py '$(DESTDIR)$(LOADER_DIR)/irwi_load'
	$(INSTALL_SCRIPT) $(srcdir)/bin/irwi-load '$(DESTDIR)$(LOADER_DIR)'
	ln -sfr '$(DESTDIR)$(LOADER_DIR)/irwi-load' '$(DESTDIR)$(bindir)/irwi-load' 2>/dev/null || \
	    ln -sf '$(LOADER_DIR)/irwi-load' '$(DESTDIR)$(bindir)/irwi-load'

uninstall: uninstall-loader
uninstall-loader:
	rm -rf '$(DESTDIR)$(bindir)/irwi-load' '$(DESTDIR)$(LOADER_DIR)'

# pg_regress says "ok" of a test that skips itself.
.PHONY: postgis-notice
installcheck: postgis-notice
postgis-notice:
	@test -e '$(datadir)/extension/postgis.control' || \
	    echo "irwi: PostGIS is not installed, so its test is skipped."
else
# The targets that run scripts must work before PostgreSQL is installed.
.PHONY: all install installcheck clean
all install installcheck clean:
	@echo "irwi: '$(PG_CONFIG)' leads to no PostgreSQL development files. Install them, or set" \
	    "PG_CONFIG. 'make demo' and 'make test' install what they need." >&2; exit 1
endif

$(OBJS): $(wildcard src/*.h src/*/*.h)

src/inspect/html.o: $(PAGE)/page.inc

$(PAGE)/page.inc: $(filter-out %.inc,$(wildcard $(PAGE)/*))
	awk -v folder=$(PAGE) -f $(PAGE)/inline.awk $(PAGE)/page.html >$@.html
	od -An -v -tu1 $@.html | sed 's/[0-9][0-9]*/&,/g' >$@
	rm $@.html

# A script is the parts in its folder, in order.
join_parts = { printf '%s\n' '\echo Use "$(1) EXTENSION" to load this file. \quit'; cat $^; } >$@

.SECONDEXPANSION:
$(INSTALL_SCRIPTS): %--$(IRWI_VERSION).sql: $$(sort $$(wildcard sql/$$*/*.sql))
	$(call join_parts,CREATE)

$(UPDATE_SCRIPTS): %.sql: $$(sort $$(wildcard sql/updates/$$*/*.sql))
	$(call join_parts,ALTER)

# These install what they need, and leave the system's servers alone.
.PHONY: demo test stress bench dist deb
demo test stress bench dist deb:
	@scripts/$@

print-%:
	@echo $($*)
