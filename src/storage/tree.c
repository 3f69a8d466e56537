#include "storage/tree.h"

#include "access/table.h"

/*
 * Which snapshots may still visit a retired page: those that could see the table, and not those of
 * other databases. The horizon of a temporary table ignores the session's own cursors, so it will
 * not do.
 */
static GlobalVisState *
readers_of(Relation index)
{
    Relation table = table_open(index->rd_index->indrelid, NoLock);
    GlobalVisState *readers = GlobalVisTestFor(RelationUsesLocalBuffers(table) ? NULL : table);

    table_close(table, NoLock);
    return readers;
}

/* Reads no page: tree_open completes the handle. */
Tree *
tree_create(Relation index)
{
    Tree *tree = palloc(sizeof(Tree));
    Options options = options_of(index);
    int fanout = options.fanout > 0 ? options.fanout : PG_INT32_MAX;

    *tree = (Tree){.index = index,
                   .context = CurrentMemoryContext,
                   .columns = columns_of(index),
                   .options = options,
                   .readers = readers_of(index),
                   .ids = {.lambda = options.lambda},
                   .max_children = Min(fanout, MAX_CHILDREN),
                   .max_leaf_units = Min(fanout, MAX_LEAF_UNITS),
                   .known_blocks = DICTIONARY_BLOCK + 1};
    return tree;
}
