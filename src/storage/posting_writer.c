/* Writing a node's inverted index to new pages. */
#include "storage/postings.h"

#include "storage/allocate.h"

#define LIST_HEADER_MAX_SIZE (VARINT_MAX_SIZE + 2)

void
writer_begin(PostingWriter *writer, Tree *tree)
{
    memset(writer, 0, offsetof(PostingWriter, page));
    writer->tree = tree;
}

/* Writes the page being filled, if it holds anything. */
void
writer_end_page(PostingWriter *writer)
{
    if (writer->list == NULL)
        return;
    page_create(writer->tree, &writer->page);
    writer->extent.page = writer->page.ref;
    extents_add(&writer->extents, &writer->extent);
    writer->list = NULL;
}

/* Postings must come in label order. */
void
writer_add(PostingWriter *writer, const Posting *posting)
{
    char *image = writer->page.image.data;
    size_t most = LIST_HEADER_MAX_SIZE + POSTING_MAX_SIZE - IDSET_MAX_SIZE +
                  (posting->shares_total ? 0 : posting->ids.size);

    if (writer->list != NULL && page_used(image) + most > PAGE_CAPACITY)
        writer_end_page(writer);
    if (writer->list == NULL)
    {
        page_init(image, PAGE_POSTINGS, 0);
        writer->extent = (Extent){.first = posting->label, .last = 0};
    }

    uint8 *body = page_body(image);
    uint8 *to = body + page_used(image);

    if (writer->list == NULL || posting->label != writer->extent.last)
    {
        writer->list = varint_put(to, posting->label - writer->extent.last);
        writer->extent.last = posting->label;
        to = writer->list + 2;
    }
    to = posting_encode(to, posting);

    size_t list_size = to - writer->list - 2;

    writer->list[0] = list_size & 0xff;
    writer->list[1] = list_size >> 8;
    page_set_used(image, to - body);
}

/* Makes a node's image lead to what was written, and drops its notes. */
void
writer_finish(PostingWriter *writer, char *node)
{
    writer_end_page(writer);
    directory_write(writer->tree, &writer->extents, node);
    ((PageHeader) node)->pd_upper = PAGE_END;
}
