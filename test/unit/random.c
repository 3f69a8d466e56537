/* The high halves of a linear congruential generator's states. */
#include "random.h"

static uint64_t state;

void
random_seed(uint64_t seed)
{
    state = seed;
}

static uint64_t
random_half(void)
{
    state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return state >> 32;
}

uint64_t
random_word(void)
{
    uint64_t high = random_half();

    return high << 32 | random_half();
}

uint64_t
random_bits(int count)
{
    return count == 0 ? 0 : random_word() >> (64 - count);
}

int
random_between(int least, int greatest)
{
    return least + (int) (random_half() * (uint64_t) (greatest - least + 1) >> 32);
}

bool
one_in(int count)
{
    return random_between(1, count) == 1;
}

/* From 0 up to 1. */
double
random_share(void)
{
    return (double) random_bits(53) * 0x1p-53;
}
