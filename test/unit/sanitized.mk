# Compiles src/core and the meaning of patterns without a server, with assertions and sanitizers.
# The fuzzer shares this.
PG_CONFIG ?= pg_config
PURE := $(wildcard ../../src/core/*.c) $(patsubst %,../../src/pattern/%.c,condition order occurrence)
CORE := $(PURE:../../src/%.c=../unit/build/pure/%.o)
HEADERS := $(wildcard ../../src/*/*.h ../unit/*.h *.h)

SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CFLAGS = -O1 -g1 -Wall -Wextra -Wno-unused-parameter -ffp-contract=off $(SANITIZE)
CPPFLAGS := -D_GNU_SOURCE -I../../src -isystem $(shell $(PG_CONFIG) --includedir-server)
FRONTEND = -DFRONTEND -DUSE_ASSERT_CHECKING
LDLIBS := -L$(shell $(PG_CONFIG) --pkglibdir) -L$(shell $(PG_CONFIG) --libdir) \
	-lpgcommon -lpgport -lm

../unit/build/pure/%.o: ../../src/%.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(FRONTEND) -c $< -o $@

build/%.o: %.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(FRONTEND) -c $< -o $@

.PHONY: clean
clean:
	rm -rf build
