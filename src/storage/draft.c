#include "storage/draft.h"

#include "lib/binaryheap.h"
#include "utils/memutils.h"

#include "storage/meta.h"
#include "util/spool.h"

#define SPOOL_MEMORY ((size_t) 4 * 1024 * 1024)

/* A posting preceded by its label, with room for varint_put to overshoot. */
#define RECORD_MAX_SIZE (2 * VARINT_MAX_SIZE + POSTING_MAX_SIZE)
#define READ_BUFFER_SIZE (4 * (size_t) RECORD_MAX_SIZE)

/* A part of the spool that holds postings in label order. */
typedef struct Section
{
    uint64 unread;
    uint64 end;
    uint8 *buffer;
    Bytes bytes;
    Posting posting;
} Section;

struct Draft
{
    Tree *tree;
    PageCopy *node;
    MemoryContext caller;
    Spool spool;
    int section_count;
    Section sections[MAX_CHILDREN];
    PageCopy scratch;
};

/* Empties the image of a node, which keeps its identity and level, to give it new children. */
Draft *
draft_begin(Tree *tree, PageCopy *node)
{
    meta_upgrade(tree);

    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi draft", ALLOCSET_DEFAULT_SIZES));
    Draft *draft = palloc(sizeof(Draft));

    draft->tree = tree;
    draft->node = node;
    draft->caller = caller;
    draft->section_count = 0;
    spool_init(&draft->spool, SPOOL_MEMORY);
    node_clear(node->image.data);
    return draft;
}

static void
spool_posting(Draft *draft, const Posting *posting)
{
    uint8 record[RECORD_MAX_SIZE];
    const uint8 *end = posting_encode(varint_put(record, posting->label), posting);

    spool_append(&draft->spool, record, end - record);
}

static void
end_section(Draft *draft)
{
    uint64 start = draft->section_count > 0 ? draft->sections[draft->section_count - 1].end : 0;

    if (draft->spool.size > start)
        draft->sections[draft->section_count++] =
            (Section){.unread = start, .end = draft->spool.size};
}

/* Takes over some children of another version of the node, without reading them. None is bare. */
void
draft_keep(Draft *draft, const PageCopy *old, ChildSet children)
{
    int new_slots[MAX_CHILDREN];
    PostingCursor cursor;
    PackedIdsImage image;

    for (ChildSet rest = children; rest != 0;)
    {
        int slot = pop_child(&rest);

        new_slots[slot] = node_child_count(draft->node);
        node_add_child(draft->node->image.data, &node_of(old)->children[slot]);
    }
    postings_begin(&cursor, draft->tree, old, NULL);
    for (Posting posting; postings_next(&cursor, &posting);)
        if (children & CHILD(posting.slot))
        {
            posting.ids = posting_ids(&cursor, &posting, &image);
            posting.slot = new_slots[posting.slot];
            spool_posting(draft, &posting);
        }
    postings_end(&cursor);
    end_section(draft);
}

static void
add_posting(void *context, Posting *posting)
{
    Draft *draft = context;

    posting->slot = node_child_count(draft->node);
    spool_posting(draft, posting);
}

/* Adds a child as it is in the given copy. */
void
draft_add(Draft *draft, const PageCopy *child)
{
    Assert(node_level(child) == node_level(draft->node) - 1);
    Assert(node_child_count(draft->node) < MAX_CHILDREN);

    Child entry = summarize(draft->tree, child, add_posting, draft);

    node_add_child(draft->node->image.data, &entry);
    end_section(draft);
}

void
draft_add_stored(Draft *draft, PageRef ref)
{
    node_read(draft->tree, ref, node_level(draft->node) - 1, &draft->scratch);
    draft_add(draft, &draft->scratch);
}

static bool
section_next(Draft *draft, Section *section)
{
    size_t left = bytes_left(&section->bytes);

    if (left < RECORD_MAX_SIZE && section->unread < section->end)
    {
        size_t more = Min(section->end - section->unread, READ_BUFFER_SIZE - left);

        if (section->buffer == NULL)
            section->buffer = palloc(more);
        else
            memmove(section->buffer, section->bytes.at, left);
        spool_read(&draft->spool, section->unread, section->buffer + left, more);
        section->unread += more;
        section->bytes = bytes_of(section->buffer, left + more);
    }
    if (bytes_left(&section->bytes) == 0)
        return false;
    section->posting.label = (Label) varint_get(&section->bytes);
    return posting_decode(&section->bytes, &section->posting);
}

/* The heap yields its greatest element, which must be the least label of the first section. */
static int
compare_sections(Datum left, Datum right, void *unused)
{
    const Section *a = (const Section *) DatumGetPointer(left);
    const Section *b = (const Section *) DatumGetPointer(right);

    return a->posting.label != b->posting.label ? COMPARE(b->posting.label, a->posting.label)
                                                : COMPARE(b, a);
}

/* Writes the inverted index to new pages. The node's own page is left to the caller. */
void
draft_finish(Draft *draft)
{
    binaryheap *heap = binaryheap_allocate(MAX_CHILDREN, compare_sections, NULL);
    PostingWriter writer;

    for (int i = 0; i < draft->section_count; i++)
        if (section_next(draft, &draft->sections[i]))
            binaryheap_add_unordered(heap, PointerGetDatum(&draft->sections[i]));
    binaryheap_build(heap);
    writer_begin(&writer, draft->tree);
    while (!binaryheap_empty(heap))
    {
        Section *section = (Section *) DatumGetPointer(binaryheap_first(heap));
        Label label = section->posting.label;
        bool more;

        do
        {
            writer_add(&writer, &section->posting);
            more = section_next(draft, section);
        } while (more && section->posting.label == label);
        if (more)
            binaryheap_replace_first(heap, PointerGetDatum(section));
        else
            binaryheap_remove_first(heap);
    }
    writer_finish(&writer, draft->node->image.data);
    spool_free(&draft->spool);
    MemoryContextDelete(MemoryContextSwitchTo(draft->caller));
}
