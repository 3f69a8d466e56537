/* Only the pages that notes bear on are written anew, however large the inverted index is. */
#include "storage/notes.h"

#include "storage/allocate.h"
#include "storage/postings.h"

static void
collect_noted_labels(const PageCopy *node, LabelSet *labels)
{
    const Note *notes = node_notes(node->image.data);

    for (int i = 0; i < node_note_count(node->image.data); i++)
    {
        labelset_add(labels, notes[i].label);
        if (notes[i].has_id)
            labelset_add(labels, LABEL_TOTAL);
    }
    labelset_normalize(labels);
}

/* A page answers for its own labels and for the gap before them; the last for all beyond too. */
static Label
first_label_for(const ExtentList *pages, int i)
{
    return i == 0 ? LABEL_TOTAL : Min(pages->extents[i - 1].last + 1, pages->extents[i].first);
}

static Label
last_label_for(const ExtentList *pages, int i)
{
    return i == pages->count - 1 ? PG_UINT32_MAX : pages->extents[i].last;
}

static bool
is_noted(const ExtentList *pages, int i, const LabelSet *noted)
{
    return labelset_meets_range(noted, first_label_for(pages, i), last_label_for(pages, i));
}

/* Writes the pages from `first` to before `end` anew, and lists them in `replaced`. */
static void
rewrite_pages(PostingWriter *writer, const PageCopy *node, const ExtentList *pages, int first,
              int end, ExtentList *replaced)
{
    ExtentList part = {pages->extents + first, end - first, 0};
    PostingCursor cursor;
    PackedIdsImage image;

    postings_begin_part(&cursor, writer->tree, node, &part, first_label_for(pages, first),
                        last_label_for(pages, end - 1));
    for (Posting posting; postings_next(&cursor, &posting);)
    {
        posting.ids = posting_ids(&cursor, &posting, &image);
        writer_add(writer, &posting);
    }
    postings_end(&cursor);
    writer_end_page(writer);
    for (int i = first; i < end; i++)
        extents_add(replaced, &pages->extents[i]);
}

/* For a tree that is being built. The caller's copy is brought up to date. */
void
notes_absorb(Tree *tree, PageCopy *node)
{
    ExtentList pages = {0}, replaced = {0};
    LabelSet noted = {0};
    PostingWriter writer;

    collect_noted_labels(node, &noted);
    if (!directory_read(tree, node, NULL, &pages, &replaced))
        page_lost(tree, node->ref.block);
    writer_begin(&writer, tree);
    for (int first = 0, end; first < pages.count; first = end)
    {
        end = first + 1;
        if (!is_noted(&pages, first, &noted))
        {
            extents_add(&writer.extents, &pages.extents[first]);
            continue;
        }

        /* One page more takes what overflows, which would otherwise start a page each time. */
        while (end < pages.count &&
               (is_noted(&pages, end, &noted) || is_noted(&pages, end - 1, &noted)))
            end++;
        rewrite_pages(&writer, node, &pages, first, end, &replaced);
    }
    writer_finish(&writer, node->image.data);
    page_write(tree, node);
    extents_release(tree, &replaced, page_free);
}
