/* Keeps the memory of one search or merge at hand for the next. */
#ifndef IRWI_UTIL_ALLOCATOR_H
#define IRWI_UTIL_ALLOCATOR_H

#include "postgres.h"

extern void prepare_allocator(void);

#endif
