#include "fuzzer.h"

#include <ctype.h>
#include <sanitizer/common_interface_defs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_CORPUS 2000
#define BRANCH_SLOTS 65536

static Input corpus[MAX_CORPUS], current;
static int corpus_size;

static bool branches[BRANCH_SLOTS], is_new;
static uintptr_t last_place;

/* Code compiled with -fsanitize-coverage=trace-pc calls this in every basic block. */
__attribute__((no_sanitize("address", "undefined"))) void
__sanitizer_cov_trace_pc(void)
{
    uintptr_t place = (uintptr_t) __builtin_return_address(0) - (uintptr_t) fuzzer_run;
    bool *branch = &branches[(place ^ last_place >> 1) % BRANCH_SLOTS];

    is_new |= !*branch;
    *branch = true;
    last_place = place;
}

void
fuzzer_add_example(const void *bytes, int size)
{
    if (corpus_size == MAX_CORPUS || size > MAX_INPUT_SIZE)
        return;
    corpus[corpus_size].size = size;
    memcpy(corpus[corpus_size++].bytes, bytes, size);
}

static void
print_input(void)
{
    fputs("The input, as bytea in escape format:\n", stderr);
    for (int i = 0; i < current.size; i++)
    {
        unsigned char byte = current.bytes[i];

        fprintf(stderr, byte >= ' ' && byte <= '~' && byte != '\\' ? "%c" : "\\%03o", byte);
    }
    fputs("\n", stderr);
}

void
fuzzer_fail(const char *cause)
{
    fprintf(stderr, "failed: %s\n", cause);
    print_input();
    _Exit(1);
}

/* Puts `size` bytes in the place of `removed` bytes, if the result fits. */
static void
replace(int at, int removed, const char *bytes, int size)
{
    removed = removed < current.size - at ? removed : current.size - at;
    if (current.size - removed + size > MAX_INPUT_SIZE)
        return;
    memmove(current.bytes + at + size, current.bytes + at + removed, current.size - at - removed);
    memcpy(current.bytes + at, bytes, size);
    current.size += size - removed;
}

static void
insert_token(int at)
{
    /* clang-format off */
    static const char *const tokens[] = {
        "-0", "1e308", "-1.7976931348623157e308", "5e-324", "1e999", "NaN", "Infinity", "-infinity",
        "0x1p-1074", "9223372036854775807", "2147483648", "294276-12-31 23:59:59.999999",
        "4714-11-24 BC", "2562047788:00:54.775807", "epoch", " BC", "+15:59:59", "-1 day", "1 mon",
        "EMPTY", "SRID=4326;", " Z ", "&amp;", "&#0;", "\xc3\xa4", "\xef\xbb\xbf", "\r\n", "%s%n",
        "\\", "\"", ",", "(", ")", "[", "]", "{", "}", "@", " ", ".", "-"};
    /* clang-format on */
    const char *token = ANY_OF(tokens);
    int removed = 0;

    /* Half of the time, in the place of a whole number or time. */
    const char *part_of = one_in(2) ? "" : one_in(2) ? "0123456789." : "0123456789.-:+ ";

    while (at > 0 && memchr(part_of, current.bytes[at - 1], strlen(part_of)))
        at--;
    while (at + removed < current.size &&
           memchr(part_of, current.bytes[at + removed], strlen(part_of)))
        removed++;
    replace(at, removed, token, (int) strlen(token));
}

/* Extreme counts, doubles and timestamps, in network order. */
static void
overwrite_number(int at)
{
    static const uint64_t numbers[] = {0,
                                       1,
                                       UINT64_MAX,
                                       INT64_MAX,
                                       0x8000000000000000,
                                       0x7ff0000000000000,
                                       0xfff0000000000000,
                                       0x7ff8000000000001,
                                       0x7fefffffffffffff,
                                       0x7fffff5bb3b29fff,
                                       0xfd0f7cc1411fa000};
    uint64_t number = ANY_OF(numbers);
    int size = one_in(2) ? 8 : 4;
    char bytes[8];

    number += random_between(-1, 1);
    for (int i = 0; i < size; i++)
        bytes[i] = (char) (number >> (56 - 8 * i));
    replace(at, size, bytes, size);
}

static void
mutate(bool is_text)
{
    const Input *other = &corpus[random_between(0, corpus_size - 1)];
    int at = random_between(0, current.size);
    int from = random_between(0, other->size);
    int size = random_between(0, one_in(4) ? other->size - from : (other->size - from) % 48);
    char byte = (char) (is_text ? random_between(1, 127) : random_between(0, 255));

    switch (random_between(0, 7))
    {
        case 0:
            replace(at, one_in(4) ? current.size : random_between(1, 12), "", 0);
            break;
        case 1:
            replace(at, one_in(2) ? size : 0, other->bytes + from, size);
            break;
        case 2:
            replace(at, !one_in(4), &byte, 1);
            break;
        case 3:
            /* In text, go on to a digit: the syntax then tends to stay valid. */
            while (is_text && at < current.size && !isdigit((unsigned char) current.bytes[at]))
                at++;
            /* fall through */
        case 4:
            if (at < current.size)
                current.bytes[at] ^= 1 << random_between(0, is_text ? 3 : 7);
            break;
        default:
            (is_text ? insert_token : overwrite_number)(at);
    }
}

/* Text ends at its first zero byte, which the target gets too. */
static bool
try_current(Target target, bool is_text)
{
    int size = is_text ? (int) strnlen(current.bytes, current.size) : current.size;
    char *copy = calloc(size + is_text, 1);

    if (copy == NULL)
        fuzzer_fail("out of memory");
    last_place = 0;
    is_new = false;

    bool accepted = target(memcpy(copy, current.bytes, size), size);

    free(copy);
    return accepted;
}

/* Uses up the examples, each of which must be accepted. Only the processor's time counts. */
void
fuzzer_run(const char *name, Target target, bool is_text, double seconds)
{
    clock_t start = clock();
    int examples = corpus_size;
    long tried = 0, accepted = 0;

    __sanitizer_set_death_callback(print_input);
    memset(branches, 0, sizeof(branches));
    if (corpus_size == 0)
        fuzzer_fail("there are no examples");
    for (int i = 0; i < corpus_size; i++)
    {
        current = corpus[i];
        if (!try_current(target, is_text))
            fuzzer_fail("an example was refused");
    }
    for (; tried % 64 != 0 || (double) (clock() - start) < seconds * CLOCKS_PER_SEC; tried++)
    {
        current = corpus[random_between(0, (one_in(2) ? examples : corpus_size) - 1)];
        do
            mutate(is_text);
        while (one_in(2));
        accepted += try_current(target, is_text);
        if (is_new)
            fuzzer_add_example(current.bytes, current.size);
    }
    fprintf(stderr, "%-28s %8ld inputs, %7ld accepted\n", name, tried, accepted);
    corpus_size = 0;
}
