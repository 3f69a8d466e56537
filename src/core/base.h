/*
 * The one include through which core/ sees PostgreSQL: integer types, palloc, Assert and
 * interrupts. With FRONTEND defined they come from libpgcommon, so core/ runs without a server.
 */
#ifndef IRWI_CORE_BASE_H
#define IRWI_CORE_BASE_H

#ifdef FRONTEND
#include "postgres_fe.h"
#else
#include "postgres.h"

#include "miscadmin.h"
#endif

#include <float.h>
#include <math.h>

#ifndef HAVE_INT128
#error "irwi needs a compiler with 128-bit integers"
#endif

#ifdef FRONTEND
#define repalloc_huge repalloc
#define CHECK_FOR_INTERRUPTS() ((void) 0)
#endif

/* Returns `items`, moved if need be, with room for `needed` items of `size` bytes. */
static inline void *
array_reserve(void *items, int *capacity, int needed, size_t size)
{
    if (likely(needed <= *capacity))
        return items;
    *capacity = (int) Min(Max((int64) *capacity * 2, Max(needed, 4)), PG_INT32_MAX);
    if (items == NULL)
        return palloc_extended(*capacity * size, MCXT_ALLOC_HUGE);
    return repalloc_huge(items, *capacity * size);
}

/* The three-way comparison of two numbers. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* A mask of the `count` lowest bits, from none to all 64. */
static inline uint64
low_bits(int count)
{
    return count >= 64 ? PG_UINT64_MAX : (UINT64CONST(1) << count) - 1;
}

/* Clears the lowest set bit of a non-zero mask and returns its position. */
static inline int
pop_lowest_bit(uint64 *mask)
{
    int position = __builtin_ctzll(*mask);

    *mask &= *mask - 1;
    return position;
}

/* Scrambles an integer, one to one. Bloom filters on disk depend on the result. */
static inline uint64
scramble(uint64 value)
{
    value = (value ^ (value >> 30)) * UINT64CONST(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64CONST(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

#endif
