/* irwi_inspect_html: the page, with an index's data in it. */
#include "inspect/html.h"

#include "utils/array.h"
#include "utils/builtins.h"

#include "storage/meta.h"

#define DATA_MARK "@DATA@"

static const char page[] = {
#include "inspect/page/page.inc"
    0};

static void
write_facts(Inspector *inspector)
{
    StringInfo out = &inspector->out;
    Tree *tree = inspector->tree;
    const char *name = RelationGetRelationName(tree->index);
    Meta meta = meta_read(tree);

    appendStringInfoString(out, "\"name\":");
    json_string(out, name, (int) strlen(name), NAMEDATALEN);
    appendStringInfo(out, "\"bytes\":%lld,\"labels\":%u,\"bufferPages\":%u,",
                     (long long) RelationGetNumberOfBlocks(tree->index) * BLCKSZ,
                     meta.next_label - LABEL_FIRST, meta.filling.pages + meta.flushing.pages);
    appendStringInfo(out, "\"maxChildren\":%d,\"bloomBits\":%d,", tree->max_children,
                     tree->ids.bloom_slice * BLOOM_HASHES);
}

/* Writers go on, so the verdicts, the nodes and their postings may be from different moments. */
static void
write_data(Inspector *inspector)
{
    inspector->tree = tree_open(inspector->target.index, NULL);
    appendStringInfoChar(&inspector->out, '{');
    html_search(inspector);
    html_nodes(inspector);
    html_postings(inspector);
    write_facts(inspector);
    inspector->out.data[inspector->out.len - 1] = '}';
}

SQL_FUNCTION(irwi_inspect_html)
{
    ArrayType *steps = PG_GETARG_ARRAYTYPE_P(1);
    Inspector inspector = {.target = target_open_stored(PG_GETARG_OID(0))};
    StringInfo out = &inspector.out;
    const char *mark = strstr(page, DATA_MARK);

    if (ARR_NDIM(steps) > 0)
        inspector.steps = steps_of_array(PointerGetDatum(steps));
    initStringInfo(out);
    appendBinaryStringInfo(out, page, (int) (mark - page));
    write_data(&inspector);
    appendStringInfoString(out, mark + strlen(DATA_MARK));
    target_close(&inspector.target);
    PG_RETURN_TEXT_P(cstring_to_text_with_len(out->data, out->len));
}
