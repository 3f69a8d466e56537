/* What the reader and the writer of runs share. run.h describes the form. */
#ifndef IRWI_CORE_RUN_FORM_H
#define IRWI_CORE_RUN_FORM_H

#include "core/single.h"

#define FIXED_HEADER_SIZE 3
#define HAS_SCALES 0x4000
#define COUNT_BITS 6

static inline int
live_mask_size(int count)
{
    return (count + 7) / 8;
}

static inline int
value_count(int column, int units)
{
    return column <= RUN_Y ? units + 1 : units;
}

#endif
