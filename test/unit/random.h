/* Random numbers that depend on the seed alone. The fuzzers use them too. */
#ifndef IRWI_TEST_RANDOM_H
#define IRWI_TEST_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

extern void random_seed(uint64_t seed);
extern uint64_t random_word(void);
extern uint64_t random_bits(int count);
extern int random_between(int least, int greatest);
extern bool one_in(int count);
extern double random_share(void);

#define ANY_OF(array) ((array)[random_between(0, (int) (sizeof(array) / sizeof(*(array))) - 1)])

#endif
