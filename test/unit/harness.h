/* Declaring tests and making claims in them. */
#ifndef IRWI_TEST_HARNESS_H
#define IRWI_TEST_HARNESS_H

#include "generate.h"

/* Defines a test whose body runs `cases` times, each with other random numbers. */
#define TEST(name, cases)                                                                          \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        test_register(#name, name, cases);                                                         \
    }                                                                                              \
    static void name(void)

/* Ends the test unless the claim holds. */
#define CHECK(claim) ((claim) ? (void) 0 : test_fail(__FILE__, __LINE__, #claim))

#define CHECK_CLOSE(a, b) CHECK(fabs((a) - (b)) <= 1e-6)

extern void test_register(const char *name, void (*body)(void), int cases);
extern void test_fail(const char *file, int line, const char *claim) __attribute__((noreturn));

/* Adds a position to what is printed if the current case fails. */
extern void test_note(const char *name, Vertex vertex);

#endif
