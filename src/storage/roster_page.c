#include "storage/roster_page.h"

#include "catalog/pg_type_d.h"
#include "utils/uuid.h"

#define ROSTER_LEVEL 1 /* tells its pages from those of labels */
#define MAX_DEPTH (64 / ROSTER_BRANCH_BITS)

void
roster_page_init(char *page)
{
    page_init(page, PAGE_DICTIONARY, ROSTER_LEVEL);
    page_set_used(page, sizeof(RosterHead));
}

/* Not set until a row has had a name. */
PageRef
roster_first_page(Tree *tree)
{
    Buffer buffer =
        page_lock(tree, FIXED_PAGE(DICTIONARY_BLOCK), PAGE_DICTIONARY, BUFFER_LOCK_SHARE);
    PageRef first = page_tail(BufferGetPage(buffer))->right;

    UnlockReleaseBuffer(buffer);
    return first;
}

/* Locks a page that is `depth` links from the first. */
Buffer
roster_page_lock(Tree *tree, PageRef ref, int depth, int mode)
{
    if (depth >= MAX_DEPTH)
        page_damaged(tree, ref.block, "the roster's links form a loop");

    Buffer buffer = page_lock(tree, ref, PAGE_DICTIONARY, mode);
    const char *page = BufferGetPage(buffer);

    if (page_tail(page)->level != ROSTER_LEVEL || page_used(page) < sizeof(RosterHead))
        page_damaged(tree, ref.block, "a page of the roster is malformed");
    return buffer;
}

/* The entry at an offset. It must end by `end`, which keeps a chain from looping. */
const RosterEntry *
roster_entry(const Tree *tree, BlockNumber block, const char *page, size_t offset, size_t end)
{
    const RosterEntry *entry = (const RosterEntry *) (page + offset);

    if (offset < FIRST_ENTRY || offset + sizeof(RosterEntry) > end ||
        offset + sizeof(RosterEntry) + entry->size > end ||
        (tree->columns.id_type == UUIDOID && entry->size != UUID_LEN))
        page_damaged(tree, block, "an entry of the roster is malformed");
    return entry;
}

/* The name points into the page. TEXT_NULL if the number is not there. */
Text
roster_page_find(const Tree *tree, BlockNumber block, const char *page, int64 number)
{
    const RosterHead *head = page_body(page);
    size_t end = PAGE_START + page_used(page);

    if (!roster_page_may_have(head, number))
        return TEXT_NULL;
    for (size_t offset = head->chains[roster_chain(number)].latest; offset != 0;)
    {
        const RosterEntry *entry = roster_entry(tree, block, page, offset, end);

        if (entry->number == number)
            return (Text){(const char *) (entry + 1), entry->size};
        end = offset;
        offset = entry->earlier;
    }
    return TEXT_NULL;
}

void
roster_page_put(char *page, int64 number, Text name)
{
    size_t offset = PAGE_START + page_used(page);
    RosterChain *chain = &((RosterHead *) page_body(page))->chains[roster_chain(number)];

    *(RosterEntry *) (page + offset) = (RosterEntry){number, chain->latest, name.size};
    memcpy(page + offset + sizeof(RosterEntry), name.bytes, name.size);
    chain->latest = offset;
    chain->sieve |= roster_sieve_bit(number);
    page_set_used(page, page_used(page) + sizeof(RosterEntry) + name.size);
}
