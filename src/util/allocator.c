#include "util/allocator.h"

#define TYPICAL_MEMORY ((size_t) 4 * 1024 * 1024)

/*
 * glibc returns freed memory to the system beyond twice the largest block that it has seen freed,
 * at first 128 kB. In a session that has made no large sort yet, getting those pages back would
 * take a third of each search or merge. See M_MMAP_THRESHOLD in mallopt(3).
 */
void
prepare_allocator(void)
{
    static bool is_prepared;

    if (!is_prepared)
        pfree(palloc(TYPICAL_MEMORY));
    is_prepared = true;
}
