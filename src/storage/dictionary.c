#include "storage/dictionary.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "storage/allocate.h"
#include "storage/roster.h"
#include "types/step.h"

#define BRANCH_BITS 2
#define BRANCHES (1 << BRANCH_BITS)

/* Only labels with one 64-bit hash could make a path this long. */
#define MAX_DEPTH 1000

#define SIEVE_BITS 16384
#define CACHE_MEMORY ((size_t) 8 * 1024 * 1024)

/* The texts fill the page from its end. */
typedef struct Word
{
    uint32 hash;
    Label label;
    uint16 offset;
    uint16 size;
} Word;

typedef struct DictionaryPage
{
    PageRef branches[BRANCHES];
    Word words[FLEXIBLE_ARRAY_MEMBER];
} DictionaryPage;

/* Where a label is, or could go. */
typedef struct Place
{
    Label label;   /* 0 if it is not there */
    PageRef roomy; /* the first page of its path with room for it, if any */
    PageRef last;  /* the last page of its path */
    int branch;    /* where the path would go on from there */
} Place;

void
dictionary_init(char *page)
{
    page_init(page, PAGE_DICTIONARY, 0);
    page_set_used(page, sizeof(DictionaryPage));
}

static int
word_count(const Tree *tree, BlockNumber block, const char *page)
{
    if (page_used(page) < sizeof(DictionaryPage) ||
        (page_used(page) - sizeof(DictionaryPage)) % sizeof(Word) != 0)
        page_damaged(tree, block, "a dictionary page is malformed");
    return (int) ((page_used(page) - sizeof(DictionaryPage)) / sizeof(Word));
}

static Text
word_text(const Tree *tree, BlockNumber block, const char *page, const Word *word)
{
    if (word->offset < ((const PageHeaderData *) page)->pd_upper ||
        word->offset + word->size > (int) PAGE_END || word->label < LABEL_FIRST)
        page_damaged(tree, block, "a dictionary entry is malformed");
    return (Text){page + word->offset, word->size};
}

static uint64
hash_of(Text text)
{
    return hash_bytes_extended((const unsigned char *) text.bytes, text.size, 0);
}

static int
branch_of(uint64 hash, int depth)
{
    return (int) ((hash >> (depth * BRANCH_BITS % 64)) % BRANCHES);
}

/* Locks a page that is `depth` links from the first. */
static Buffer
lock_at_depth(Tree *tree, PageRef ref, int depth)
{
    if (depth == MAX_DEPTH)
        page_damaged(tree, ref.block, "the dictionary's links form a loop");
    return page_lock(tree, ref, PAGE_DICTIONARY, BUFFER_LOCK_SHARE);
}

static Label
find_on_page(const Tree *tree, BlockNumber block, const char *page, Text text, uint64 hash)
{
    const Word *words = ((const DictionaryPage *) page_body(page))->words;
    int count = word_count(tree, block, page);

    for (const Word *word = words; word < words + count; word++)
        if (word->hash == hash >> 32 && text_equal(word_text(tree, block, page, word), text))
            return word->label;
    return 0;
}

static Place
locate(Tree *tree, Text text)
{
    const uint64 hash = hash_of(text);
    PageRef ref = FIXED_PAGE(DICTIONARY_BLOCK);
    Place place = {0};

    for (int depth = 0; ref_is_set(ref) && place.label == 0; depth++)
    {
        Buffer buffer = lock_at_depth(tree, ref, depth);
        char *page = BufferGetPage(buffer);
        const DictionaryPage *body = page_body(page);

        place.label = find_on_page(tree, ref.block, page, text, hash);
        if (!ref_is_set(place.roomy) && PageGetExactFreeSpace(page) >= sizeof(Word) + text.size)
            place.roomy = ref;
        place.last = ref;
        place.branch = branch_of(hash, depth);
        ref = body->branches[place.branch];
        UnlockReleaseBuffer(buffer);
    }
    return place;
}

/* The number of a label, or 0 if no row ever had it. */
Label
dictionary_find(Tree *tree, Text text)
{
    CHECK_FOR_INTERRUPTS();
    return text.bytes == NULL ? LABEL_NULL : locate(tree, text).label;
}

/* A label that is being looked for together with others. */
typedef struct Sought
{
    Text text;
    uint64 hash;
    Label *label;
} Sought;

/* Long work on a page is done on a copy, so that it holds up no writer and can be cancelled. */
static PageCopy *
copy_at_depth(Tree *tree, PageRef ref, int depth)
{
    PageCopy *copy = palloc(sizeof(PageCopy));

    CHECK_FOR_INTERRUPTS();

    Buffer buffer = lock_at_depth(tree, ref, depth);

    copy->ref = ref;
    page_copy_image(copy->image.data, BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
    return copy;
}

/* A bit for each word's hash spares most of the labels that are not there a search of the page. */
static void
find_all_on_page(const Tree *tree, const PageCopy *copy, Sought *sought, int count)
{
    const char *page = copy->image.data;
    const Word *words = ((const DictionaryPage *) page_body(page))->words;
    uint64 sieve[SIEVE_BITS / 64] = {0};

    for (int i = word_count(tree, copy->ref.block, page) - 1; i >= 0; i--)
        sieve[words[i].hash % SIEVE_BITS / 64] |= UINT64CONST(1) << (words[i].hash % 64);
    for (Sought *next = sought; next < sought + count; next++)
    {
        uint32 hash = next->hash >> 32;

        CHECK_FOR_INTERRUPTS();
        if (sieve[hash % SIEVE_BITS / 64] >> (hash % 64) & 1)
            *next->label = find_on_page(tree, copy->ref.block, page, next->text, next->hash);
    }
}

static void
find_below(Tree *tree, PageRef ref, int depth, Sought *sought, int count)
{
    PageCopy *copy = copy_at_depth(tree, ref, depth);
    const PageRef *branches = ((const DictionaryPage *) page_body(copy->image.data))->branches;

    find_all_on_page(tree, copy, sought, count);
    for (int branch = 0; branch < BRANCHES; branch++)
    {
        int going = 0;

        for (int i = 0; i < count && ref_is_set(branches[branch]); i++)
            if (*sought[i].label == 0 && branch_of(sought[i].hash, depth) == branch)
            {
                Sought other = sought[going];

                sought[going++] = sought[i];
                sought[i] = other;
            }
        if (going > 0)
            find_below(tree, branches[branch], depth + 1, sought, going);
    }
    pfree(copy);
}

/* dictionary_find for labels that are not NULL, reading no page twice. */
Label *
dictionary_find_all(Tree *tree, const Text *texts, int count)
{
    Label *labels = palloc0(count * sizeof(Label));
    Sought *sought = palloc(count * sizeof(Sought));

    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        sought[i] = (Sought){texts[i], hash_of(texts[i]), &labels[i]};
    }
    if (count > 0)
        find_below(tree, FIXED_PAGE(DICTIONARY_BLOCK), 0, sought, count);
    pfree(sought);
    return labels;
}

static void
put_word(char *page, Text text, Label label)
{
    PageHeader header = (PageHeader) page;

    header->pd_upper -= text.size;
    memcpy(page + header->pd_upper, text.bytes, text.size);
    *(Word *) (page + header->pd_lower) =
        (Word){hash_of(text) >> 32, label, header->pd_upper, text.size};
    header->pd_lower += sizeof(Word);
}

/* The label becomes findable in the same record that uses up its number. */
static Label
insert_word(Tree *tree, Text text)
{
    Buffer meta_buffer = meta_lock(tree, BUFFER_LOCK_EXCLUSIVE);
    Label label = ((const Meta *) page_body(BufferGetPage(meta_buffer)))->next_label;
    Place place = locate(tree, text);
    bool has_room = ref_is_set(place.roomy);
    PageCopy added = {0};

    if (place.label != 0)
    {
        UnlockReleaseBuffer(meta_buffer);
        return place.label;
    }
    if (label == PG_UINT32_MAX)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("index \"%s\" has no room for another label",
                       RelationGetRelationName(tree->index)),
                errhint("REINDEX forgets the labels that no row has any more."));
    if (!has_room)
    {
        dictionary_init(added.image.data);
        put_word(added.image.data, text, label);
        page_create(tree, &added);
    }

    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, meta_buffer));
    char *page = change_page(&change, page_lock(tree, has_room ? place.roomy : place.last,
                                                PAGE_DICTIONARY, BUFFER_LOCK_EXCLUSIVE));

    meta->next_label++;
    if (has_room)
        put_word(page, text, label);
    else
        ((DictionaryPage *) page_body(page))->branches[place.branch] = added.ref;
    change_commit(&change);
    return label;
}

/* The number of a label, which is given one if it has none. */
Label
dictionary_add(Tree *tree, Text text)
{
    if (text.bytes == NULL)
        return LABEL_NULL;
    if (tree->label_cache == NULL)
    {
        MemoryContext caller = MemoryContextSwitchTo(tree->context);

        tree->label_cache = interner_create();
        MemoryContextSwitchTo(caller);
    }

    Label label = interner_find(tree->label_cache, text);

    if (label != 0)
        return label;
    check_label_size(text);
    label = dictionary_find(tree, text);
    if (label == 0)
        label = insert_word(tree, text);
    if (interner_memory(tree->label_cache) > CACHE_MEMORY)
        interner_clear(tree->label_cache);
    interner_add(tree->label_cache, text, label);
    return label;
}

static void
visit_page(Tree *tree, PageRef ref, int depth, const DictionaryVisitor *visitor)
{
    PageCopy *copy = copy_at_depth(tree, ref, depth);
    const DictionaryPage *body = page_body(copy->image.data);

    if (visitor->page != NULL)
        visitor->page(visitor->context, ref);

    int count = word_count(tree, ref.block, copy->image.data);

    for (int i = 0; i < count && visitor->label != NULL; i++)
        visitor->label(visitor->context, ref, body->words[i].label,
                       word_text(tree, ref.block, copy->image.data, &body->words[i]));
    for (int i = 0; i < BRANCHES; i++)
        if (ref_is_set(body->branches[i]))
            visit_page(tree, body->branches[i], depth + 1, visitor);
    pfree(copy);
}

/* The roster's pages count among the dictionary's. */
void
dictionary_visit(Tree *tree, const DictionaryVisitor *visitor)
{
    visit_page(tree, FIXED_PAGE(DICTIONARY_BLOCK), 0, visitor);
    if (visitor->page != NULL)
        roster_visit(tree, visitor->page, visitor->context);
}

static void
note_label_page(void *context, PageRef page, Label label, Text text)
{
    Tree *tree = context;

    if (label < (Label) tree->label_page_count)
        tree->label_pages[label] = page;
}

/* Numbers have no gaps, so the index's size bounds what a damaged counter can cost. */
static int
label_limit(Tree *tree)
{
    int64 counter = meta_read(tree).next_label;
    int64 room = (int64) RelationGetNumberOfBlocks(tree->index) * (PAGE_CAPACITY / sizeof(Word));

    return (int) Min(Min(counter, LABEL_FIRST + room), PG_INT32_MAX);
}

/* The dictionary has no way from a number to its text, so this reads all of it. */
static void
find_label_pages(Tree *tree)
{
    if (tree->label_pages != NULL)
        pfree(tree->label_pages);
    tree->label_page_count = label_limit(tree);
    tree->label_pages = MemoryContextAllocExtended(
        tree->context, tree->label_page_count * sizeof(PageRef), MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
    dictionary_visit(tree, &(DictionaryVisitor){.label = note_label_page, .context = tree});
}

/* The text value of a label from LABEL_FIRST on. */
Datum
dictionary_text(Tree *tree, Label label)
{
    if (label >= (Label) tree->label_page_count)
        find_label_pages(tree);
    if (label < (Label) tree->label_page_count && ref_is_set(tree->label_pages[label]))
    {
        PageCopy copy;

        page_read(tree, tree->label_pages[label], PAGE_DICTIONARY, &copy);

        const char *page = copy.image.data;
        const Word *words = ((const DictionaryPage *) page_body(page))->words;
        int count = word_count(tree, copy.ref.block, page);

        for (int i = 0; i < count; i++)
            if (words[i].label == label)
                return label_to_text(&tree->columns,
                                     word_text(tree, copy.ref.block, page, &words[i]));
    }
    page_damaged(tree, DICTIONARY_BLOCK, "a label is not in the dictionary");
}
