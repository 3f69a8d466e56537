/* Runs the tests whose names contain an argument, or all of them. */
#include "harness.h"

#include <setjmp.h>

typedef struct Test
{
    const char *name;
    void (*body)(void);
    int cases;
} Test;

typedef struct Note
{
    const char *name;
    Vertex vertex;
} Note;

static Test tests[200];
static int test_count;
static Note notes[200];
static int note_count;
static jmp_buf failure;

void
test_register(const char *name, void (*body)(void), int cases)
{
    Assert(test_count < (int) lengthof(tests));
    tests[test_count++] = (Test){name, body, cases};
}

void
test_note(const char *name, Vertex vertex)
{
    if (note_count < (int) lengthof(notes))
        notes[note_count++] = (Note){name, vertex};
}

void
test_fail(const char *file, int line, const char *claim)
{
    printf("%s:%d: not true: %s\n", file, line, claim);
    for (int i = 0; i < note_count; i++)
        printf("    %s %.17g %.17g\n", notes[i].name, notes[i].vertex.x, notes[i].vertex.y);
    longjmp(failure, 1);
}

static void
run_cases(const Test *test, int64 seed)
{
    int64 cases = test->cases > 1 ? test->cases * setting("ROUNDS", 1) : 1;

    random_seed(seed);
    for (int64 i = 0; i < cases; i++)
    {
        note_count = 0;
        test->body();
    }
}

/* Each test starts from the seed, so it behaves the same when it is run alone. */
static bool
passes(const Test *test, int64 seed)
{
    if (setjmp(failure) != 0)
    {
        printf("failed: SEED=%lld TESTS=%s\n", (long long) seed, test->name);
        return false;
    }
    run_cases(test, seed);
    return true;
}

int
main(int argc, char **argv)
{
    int64 seed = setting("SEED", 1);
    int passed = 0, failed = 0;

    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("SEED=%lld\n", (long long) seed);
    for (const Test *test = tests; test < tests + test_count; test++)
    {
        bool wanted = argc == 1;

        for (int i = 1; i < argc; i++)
            wanted |= strstr(test->name, argv[i]) != NULL;
        if (wanted && passes(test, seed))
            passed++;
        else if (wanted)
            failed++;
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
