/* Mutates inputs, and keeps those that reach new branches. The seed decides every choice. */
#ifndef IRWI_TEST_FUZZER_H
#define IRWI_TEST_FUZZER_H

#include "random.h"

#define MAX_INPUT_SIZE 8192

typedef struct Input
{
    int size;
    char bytes[MAX_INPUT_SIZE];
} Input;

/* Returns whether the input was accepted. The bytes are a copy of exactly that size. */
typedef bool (*Target)(const char *bytes, int size);

extern void fuzzer_add_example(const void *bytes, int size);
extern void fuzzer_run(const char *name, Target target, bool is_text, double seconds);

/* Prints the cause and the input, and ends the process. */
extern void fuzzer_fail(const char *cause) __attribute__((noreturn));

#endif
