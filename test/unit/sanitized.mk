# Compiles src/core without a server, with assertions and sanitizers. The fuzzer shares this.
PG_CONFIG ?= pg_config
CORE := $(patsubst ../../src/core/%.c,../unit/build/core/%.o,$(wildcard ../../src/core/*.c))
HEADERS := $(wildcard ../../src/*/*.h ../unit/*.h *.h)

SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CFLAGS = -O1 -g1 -Wall -Wextra -Wno-unused-parameter -ffp-contract=off $(SANITIZE)
CPPFLAGS := -D_GNU_SOURCE -I../../src -isystem $(shell $(PG_CONFIG) --includedir-server)
FRONTEND = -DFRONTEND -DUSE_ASSERT_CHECKING
LDLIBS := -L$(shell $(PG_CONFIG) --pkglibdir) -L$(shell $(PG_CONFIG) --libdir) \
	-lpgcommon -lpgport -lm

../unit/build/core/%.o: ../../src/core/%.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(FRONTEND) -c $< -o $@

build/%.o: %.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(FRONTEND) -c $< -o $@

.PHONY: clean
clean:
	rm -rf build
