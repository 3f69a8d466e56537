/* A page of the roster: a head that leads to entries, in chains by their numbers' lowest bits. */
#ifndef IRWI_STORAGE_ROSTER_PAGE_H
#define IRWI_STORAGE_ROSTER_PAGE_H

#include "storage/page.h"

#include "core/unit.h"

#define ROSTER_BRANCH_BITS 2
#define ROSTER_BRANCHES (1 << ROSTER_BRANCH_BITS)
#define ROSTER_CHAINS 256

/* Entries are found by their offsets in the page, of which 0 is none. */
typedef struct RosterChain
{
    uint16 latest;
    uint16
        sieve; /* a bit for each entry, which spares most searches for a number that is not here */
} RosterChain;

typedef struct RosterHead
{
    PageRef branches[ROSTER_BRANCHES];
    uint32 has_displaced; /* on the first page */
    RosterChain chains[ROSTER_CHAINS];
} RosterHead;

/* It is not aligned. The name follows. */
typedef struct __attribute__((packed)) RosterEntry
{
    int64 number;
    uint16 earlier; /* in its chain */
    uint16 size;
} RosterEntry;

#define FIRST_ENTRY (PAGE_START + sizeof(RosterHead))

/* From the highest bits down, so that ascending numbers go through the trie in order. */
static inline int
roster_branch(int64 number, int depth)
{
    uint64 rest = ((uint64) number ^ SIGN_BIT) << (depth * ROSTER_BRANCH_BITS);

    return (int) (rest >> (64 - ROSTER_BRANCH_BITS));
}

static inline int
roster_chain(int64 number)
{
    return (int) ((uint64) number % ROSTER_CHAINS);
}

static inline uint16
roster_sieve_bit(int64 number)
{
    return 1 << ((uint64) number / ROSTER_CHAINS % 16);
}

static inline bool
roster_page_may_have(const RosterHead *head, int64 number)
{
    return head->chains[roster_chain(number)].sieve & roster_sieve_bit(number);
}

extern void roster_page_init(char *page);
extern PageRef roster_first_page(Tree *tree);
extern Buffer roster_page_lock(Tree *tree, PageRef ref, int depth, int mode);
extern const RosterEntry *roster_entry(const Tree *tree, BlockNumber block, const char *page,
                                       size_t offset, size_t end);
extern Text roster_page_find(const Tree *tree, BlockNumber block, const char *page, int64 number);
extern void roster_page_put(char *page, int64 number, Text name);

#endif
