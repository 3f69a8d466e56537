# The two fuzzers that ./run starts.
.PHONY: all
all: build/leaf build/inputs.so build/first.so

include ../unit/sanitized.mk

build/leaf: build/leaf.o build/fuzzer.o build/generate.o build/random.o $(CORE)
	$(CC) $(CFLAGS) $^ $(LDLIBS) -o $@

# The code that reads input is linked with the fuzzer, which follows its branches and takes over
# its allocations.
READERS := $(wildcard $(foreach folder,core types util convert,../../src/$(folder)/*.c))
SERVER = -fPIC -fvisibility=hidden '-DPGDLLEXPORT=__attribute__((visibility("default")))' \
	$(shell $(PG_CONFIG) --cppflags)
WRAPPED = palloc palloc0 palloc_extended repalloc repalloc_huge pfree text_to_cstring

build/inputs.so: $(READERS:../../src/%.c=build/server/%.o) \
		$(patsubst %,build/server/%.o,inputs allocate fuzzer random)
	$(CC) $(CFLAGS) -shared $^ $(WRAPPED:%=-Wl,--wrap=%) -o $@

# Any instrumented code starts ASan, and this is made to run before all other libraries. Otherwise
# ASan may start inside one's call of newlocale(), after which the server hangs in setlocale().
build/first.so: build/server/random.o
	$(CC) $(CFLAGS) -shared $^ -Wl,-z,initfirst -o $@

build/server/%.o: ../../src/%.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) -O0 -fsanitize-coverage=trace-pc $(CPPFLAGS) $(SERVER) -c $< -o $@

build/server/%.o: %.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(SERVER) -c $< -o $@

CPPFLAGS += -I../unit
vpath %.c ../unit
