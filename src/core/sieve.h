/*
 * The sieve of a stored id set: a Bloom filter that has all the bits of an id in one word, so that
 * it is asked with one load, just as it is stored. Its words are little-endian, and not aligned.
 */
#ifndef IRWI_CORE_SIEVE_H
#define IRWI_CORE_SIEVE_H

#include "core/idset.h"

extern int sieve_encode(const IdSet *set, int lambda, PackedIdsImage *image);
extern bool sieve_passes(PackedIds packed, int64 id);
extern bool sieve_passes_any(PackedIds packed, const IdSet *set);

#endif
