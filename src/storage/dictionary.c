#include "storage/dictionary.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "storage/allocate.h"
#include "types/step.h"

#define BRANCH_BITS 2
#define BRANCHES (1 << BRANCH_BITS)

/* Only labels with one 64-bit hash could make a path this long. */
#define MAX_DEPTH 1000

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

static void
find_below(Tree *tree, PageRef ref, int depth, Sought *sought, int count)
{
    PageRef branches[BRANCHES];

    CHECK_FOR_INTERRUPTS();

    Buffer buffer = lock_at_depth(tree, ref, depth);
    const char *page = BufferGetPage(buffer);

    for (int i = 0; i < count; i++)
        *sought[i].label = find_on_page(tree, ref.block, page, sought[i].text, sought[i].hash);
    memcpy(branches, ((const DictionaryPage *) page_body(page))->branches, sizeof(branches));
    UnlockReleaseBuffer(buffer);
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
}

/* dictionary_find for labels that are not NULL, reading no page twice. */
Label *
dictionary_find_all(Tree *tree, const Text *texts, int count)
{
    Label *labels = palloc(count * sizeof(Label));
    Sought *sought = palloc(count * sizeof(Sought));

    for (int i = 0; i < count; i++)
        sought[i] = (Sought){texts[i], hash_of(texts[i]), &labels[i]};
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
    PageCopy *copy = palloc(sizeof(PageCopy));
    const DictionaryPage *body = page_body(copy->image.data);
    Buffer buffer = lock_at_depth(tree, ref, depth);

    page_copy_image(copy->image.data, BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
    CHECK_FOR_INTERRUPTS();
    if (visitor->page != NULL)
        visitor->page(visitor->context, ref);

    int count = word_count(tree, ref.block, copy->image.data);

    for (int i = 0; i < count && visitor->label != NULL; i++)
        visitor->label(visitor->context, ref.block, body->words[i].label,
                       word_text(tree, ref.block, copy->image.data, &body->words[i]));
    for (int i = 0; i < BRANCHES; i++)
        if (ref_is_set(body->branches[i]))
            visit_page(tree, body->branches[i], depth + 1, visitor);
    pfree(copy);
}

void
dictionary_visit(Tree *tree, const DictionaryVisitor *visitor)
{
    visit_page(tree, FIXED_PAGE(DICTIONARY_BLOCK), 0, visitor);
}

typedef struct Naming
{
    const Tree *tree;
    LabelNames names;
} Naming;

static void
keep_name(void *context, BlockNumber block, Label label, Text text)
{
    Naming *naming = context;
    const LabelSet *labels = naming->names.labels;

    if (labelset_contains(labels, label))
        naming->names.texts[labelset_search(labels, label)] =
            label_to_text(&naming->tree->columns, text);
}

/* Reads the whole dictionary, which has no way from a number to its text. */
LabelNames
dictionary_names(Tree *tree, const LabelSet *labels)
{
    Naming naming = {tree, {labels, palloc0(labels->count * sizeof(Datum))}};

    dictionary_visit(tree, &(DictionaryVisitor){.label = keep_name, .context = &naming});
    return naming.names;
}

/* For one of the labels asked for, from LABEL_FIRST on. */
Datum
label_name(const Tree *tree, const LabelNames *names, Label label)
{
    Datum name = names->texts[labelset_search(names->labels, label)];

    if (name == 0)
        page_damaged(tree, DICTIONARY_BLOCK, "a label is not in the dictionary");
    return name;
}
