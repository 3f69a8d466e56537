#include "compat.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "allocate.h"
#include "fuzzer.h"

#define MAX_BLOCKS 100000

extern void *__real_palloc_extended(Size size, int flags);
extern void *__real_repalloc_huge(void *pointer, Size size);
extern void __real_pfree(void *pointer);
extern char *__real_text_to_cstring(const text *value);

static void *blocks[MAX_BLOCKS];
static int block_count;
static bool is_active;

void
allocations_begin(void)
{
    is_active = true;
}

void
allocations_end(void)
{
    while (block_count > 0)
        free(blocks[--block_count]);
    is_active = false;
}

/* NULL for memory that the server gave out. */
static void **
find_block(const void *pointer)
{
    for (int i = block_count - 1; i >= 0; i--)
        if (blocks[i] == pointer)
            return &blocks[i];
    return NULL;
}

/* Fresh memory is not left the same by chance, so unset padding spoils a round trip. */
void *
__wrap_palloc_extended(Size size, int flags)
{
    if (!is_active || block_count == MAX_BLOCKS)
        return __real_palloc_extended(size, flags);

    void *block = AllocSizeIsValid(size) ? malloc(size) : NULL;

    if (block == NULL)
        fuzzer_fail("a small input asked for a huge block");
    blocks[block_count++] = block;
    return memset(block, flags & MCXT_ALLOC_ZERO ? 0 : block_count, size);
}

void *
__wrap_palloc(Size size)
{
    return __wrap_palloc_extended(size, 0);
}

void *
__wrap_palloc0(Size size)
{
    return __wrap_palloc_extended(size, MCXT_ALLOC_ZERO);
}

void *
__wrap_repalloc_huge(void *pointer, Size size)
{
    void **block = find_block(pointer);

    if (block == NULL)
        return __real_repalloc_huge(pointer, size);
    return *block = realloc(pointer, size);
}

void *
__wrap_repalloc(void *pointer, Size size)
{
    return __wrap_repalloc_huge(pointer, size);
}

void
__wrap_pfree(void *pointer)
{
    void **block = find_block(pointer);

    if (block == NULL)
    {
        __real_pfree(pointer);
        return;
    }
    free(pointer);
    *block = blocks[--block_count];
}

char *
__wrap_text_to_cstring(const text *value)
{
    const char *string = __real_text_to_cstring(value);

    return strcpy(__wrap_palloc(strlen(string) + 1), string);
}
