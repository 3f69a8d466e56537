# Unit tests of src/core and src/pattern. GMP (libgmp-dev) does the exact arithmetic that they are held against.
#
#     make -s -C test/unit check [SEED=n] [ROUNDS=n] [TESTS="part of a name..."]
#
# ROUNDS multiplies the number of random cases.
MAKEFLAGS += -j2

.PHONY: check
check: build/tests
	build/tests $(TESTS)

include sanitized.mk

build/tests: $(patsubst %.c,build/%.o,$(wildcard *.c)) $(CORE)
	$(CC) $(CFLAGS) $^ $(LDLIBS) -lgmp -o $@
