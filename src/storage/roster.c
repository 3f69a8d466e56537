#include "storage/roster.h"

#include "common/hashfn.h"

#include "storage/allocate.h"
#include "storage/fault.h"
#include "storage/roster_cache.h"
#include "storage/roster_page.h"

typedef struct Asking
{
    Tree *tree;
    const int64 *numbers;
    NameSink sink;
    void *context;
} Asking;

typedef enum Holder
{
    HELD_BY_NONE,
    HELD_BY_IT,
    HELD_BY_OTHER
} Holder;

typedef struct Claim
{
    Text name;
    Holder holder;
} Claim;

static int64
number_of(Text name, int attempt)
{
    return (int64) hash_bytes_extended((const unsigned char *) name.bytes, name.size, attempt);
}

/* A name's number unless it is displaced. */
int64
first_number(Text name)
{
    return number_of(name, 0);
}

/* Looks for the numbers from place `first` to before `end`, all of whose paths lead to the page. */
static void
ask_below(const Asking *asking, PageRef ref, int depth, int first, int end)
{
    Buffer buffer = roster_page_lock(asking->tree, ref, depth, BUFFER_LOCK_SHARE);
    const char *page = BufferGetPage(buffer);
    PageRef branches[ROSTER_BRANCHES];
    int missing[ROSTER_BRANCHES] = {0};
    int counts[ROSTER_BRANCHES] = {0};

    memcpy(branches, ((const RosterHead *) page_body(page))->branches, sizeof(branches));
    for (int place = first; place < end; place++)
    {
        Text name = roster_page_find(asking->tree, ref.block, page, asking->numbers[place]);
        int branch = roster_branch(asking->numbers[place], depth);

        if (name.bytes != NULL)
            asking->sink(asking->context, place, name);
        missing[branch] += name.bytes == NULL;
        counts[branch]++;
    }
    UnlockReleaseBuffer(buffer);
    for (int branch = 0; branch < ROSTER_BRANCHES; branch++)
    {
        if (missing[branch] > 0 && ref_is_set(branches[branch]))
            ask_below(asking, branches[branch], depth + 1, first, first + counts[branch]);
        first += counts[branch];
    }
}

/* Passes on the names of those numbers that it has. They ascend, and are a few thousand at most. */
void
roster_names(Tree *tree, const int64 *numbers, int count, NameSink sink, void *context)
{
    PageRef first = roster_first_page(tree);

    CHECK_FOR_INTERRUPTS();
    if (ref_is_set(first))
        ask_below(&(Asking){tree, numbers, sink, context}, first, 0, 0, count);
}

static void
copy_name(void *copy, int place, Text name)
{
    *(Text *) copy = (Text){memcpy(palloc(name.size), name.bytes, name.size), name.size};
}

/* A copy of the name behind a number that the index holds. */
Text
roster_name(Tree *tree, int64 number)
{
    Text name = TEXT_NULL;

    roster_names(tree, &number, 1, copy_name, &name);
    if (name.bytes == NULL)
        page_damaged(tree, DICTIONARY_BLOCK, "an id is not in the roster");
    return name;
}

static void
compare_name(void *context, int place, Text name)
{
    Claim *claim = context;

    claim->holder = text_equal(claim->name, name) ? HELD_BY_IT : HELD_BY_OTHER;
}

/* As roster_find, by the pages alone. */
static bool
read_number(Tree *tree, Text name, int64 *number)
{
    Claim claim = {name, HELD_BY_OTHER};

    for (int attempt = 0; claim.holder == HELD_BY_OTHER; attempt++)
    {
        *number = number_of(name, attempt);
        claim.holder = HELD_BY_NONE;
        roster_names(tree, number, 1, compare_name, &claim);
    }
    return claim.holder == HELD_BY_IT;
}

/* If no row ever had the name, gives false, and the number that it would get. */
bool
roster_find(Tree *tree, Text name, int64 *number)
{
    *number = first_number(name);
    if (text_equal(roster_recall(tree, *number), name))
        return true;
    if (!read_number(tree, name, number))
        return false;
    if (roster_recall(tree, *number).bytes == NULL)
        roster_remember(tree, *number, name);
    return true;
}

static PageRef
create_page(Tree *tree, int64 number, Text name)
{
    PageCopy page = {0};

    roster_page_init(page.image.data);
    roster_page_put(page.image.data, number, name);
    page_create(tree, &page);
    return page.ref;
}

static void
add_first_page(Tree *tree, int64 number, Text name)
{
    PageRef added = create_page(tree, number, name);
    Change change = change_begin(tree);
    char *page = change_page(&change, page_lock(tree, FIXED_PAGE(DICTIONARY_BLOCK), PAGE_DICTIONARY,
                                                BUFFER_LOCK_EXCLUSIVE));

    page_tail(page)->right = added;
    change_commit(&change);
}

static void
put_in_place(Tree *tree, PageRef ref, int depth, int64 number, Text name)
{
    Buffer buffer = roster_page_lock(tree, ref, depth, BUFFER_LOCK_EXCLUSIVE);
    char *page = BufferGetPage(buffer);
    PageHeader header = (PageHeader) page;
    const RosterHead *head = page_body(page);
    Patch patches[] = {{&header->pd_lower, sizeof(header->pd_lower)},
                       {&head->chains[roster_chain(number)], sizeof(RosterChain)},
                       {page + header->pd_lower, sizeof(RosterEntry) + name.size}};

    START_CRIT_SECTION();
    roster_page_put(page, number, name);
    if (tree->building)
        MarkBufferDirty(buffer);
    else
        page_log_patches(tree, buffer, patches, lengthof(patches));
    END_CRIT_SECTION();
    UnlockReleaseBuffer(buffer);
    if (!tree->building)
        fault_point();
}

static void
put_below(Tree *tree, PageRef ref, int depth, int64 number, Text name)
{
    PageRef added = create_page(tree, number, name);
    Change change = change_begin(tree);
    char *page = change_page(&change, roster_page_lock(tree, ref, depth, BUFFER_LOCK_EXCLUSIVE));

    ((RosterHead *) page_body(page))->branches[roster_branch(number, depth)] = added;
    change_commit(&change);
}

/* Puts the entry on this page or on a new one below it. If it can do neither, returns the next. */
static PageRef
add_at(Tree *tree, PageRef ref, int depth, int64 number, Text name)
{
    Buffer buffer = roster_page_lock(tree, ref, depth, BUFFER_LOCK_SHARE);
    int branch = roster_branch(number, depth);
    PageRef below = ((const RosterHead *) page_body(BufferGetPage(buffer)))->branches[branch];
    bool has_room = PageGetExactFreeSpace(BufferGetPage(buffer)) >= sizeof(RosterEntry) + name.size;

    UnlockReleaseBuffer(buffer);
    if (has_room)
        put_in_place(tree, ref, depth, number, name);
    else if (ref_is_set(below))
        return below;
    else
        put_below(tree, ref, depth, number, name);
    return (PageRef){0};
}

static void
note_displacement(Tree *tree, PageRef first)
{
    Change change = change_begin(tree);
    char *page = change_page(&change, roster_page_lock(tree, first, 0, BUFFER_LOCK_EXCLUSIVE));

    ((RosterHead *) page_body(page))->has_displaced = true;
    change_commit(&change);
}

/* The caller has locked the metapage, which keeps other additions out. */
static void
add_entry(Tree *tree, int64 number, Text name)
{
    PageRef ref = roster_first_page(tree);

    if (!ref_is_set(ref))
        add_first_page(tree, number, name);
    else if (number != first_number(name))
        note_displacement(tree, ref);
    for (int depth = 0; ref_is_set(ref); depth++)
        ref = add_at(tree, ref, depth, number, name);
}

/* The number of a name, which is given one if it has none. */
int64
roster_add(Tree *tree, Text name)
{
    int64 number;

    if (roster_find(tree, name, &number))
        return number;

    Buffer meta_buffer = meta_lock(tree, BUFFER_LOCK_EXCLUSIVE);

    if (tree->building || !read_number(tree, name, &number))
        add_entry(tree, number, name);
    UnlockReleaseBuffer(meta_buffer);
    roster_remember(tree, number, name);
    return number;
}

bool
roster_has_displaced(Tree *tree)
{
    PageRef first = roster_first_page(tree);

    if (!ref_is_set(first))
        return false;

    Buffer buffer = roster_page_lock(tree, first, 0, BUFFER_LOCK_SHARE);
    bool has_displaced = ((const RosterHead *) page_body(BufferGetPage(buffer)))->has_displaced;

    UnlockReleaseBuffer(buffer);
    return has_displaced;
}

static void
visit_below(Tree *tree, PageRef ref, int depth, void (*visit)(void *, PageRef), void *context)
{
    PageRef branches[ROSTER_BRANCHES];

    CHECK_FOR_INTERRUPTS();

    Buffer buffer = roster_page_lock(tree, ref, depth, BUFFER_LOCK_SHARE);

    memcpy(branches, ((const RosterHead *) page_body(BufferGetPage(buffer)))->branches,
           sizeof(branches));
    UnlockReleaseBuffer(buffer);
    visit(context, ref);
    for (int branch = 0; branch < ROSTER_BRANCHES; branch++)
        if (ref_is_set(branches[branch]))
            visit_below(tree, branches[branch], depth + 1, visit, context);
}

/* Visits each page, with no lock held. An index of integer ids has none. */
void
roster_visit(Tree *tree, void (*visit)(void *context, PageRef ref), void *context)
{
    PageRef first = is_name_type(tree->columns.id_type) ? roster_first_page(tree) : (PageRef){0};

    if (ref_is_set(first))
        visit_below(tree, first, 0, visit, context);
}

static void
check_page(void *tree, PageRef ref)
{
    PageCopy copy = {0};
    const char *page = copy.image.data;

    page_read(tree, ref, PAGE_DICTIONARY, &copy);
    for (size_t offset = FIRST_ENTRY, end = PAGE_START + page_used(page); offset < end;)
    {
        const RosterEntry *entry = roster_entry(tree, ref.block, page, offset, end);
        Text name = {(const char *) (entry + 1), entry->size};
        int64 number;

        if (!read_number(tree, name, &number) || number != entry->number)
            page_damaged(tree, ref.block, "an id cannot be found by its text");
        if (number != first_number(name) && !roster_has_displaced(tree))
            page_damaged(tree, ref.block, "the roster does not tell of a displaced id");
        offset += sizeof(RosterEntry) + entry->size;
    }
}

void
roster_check(Tree *tree)
{
    roster_visit(tree, check_page, tree);
}
