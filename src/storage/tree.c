#include "storage/tree.h"

/* Reads no page: meta_create or meta_open completes the handle. */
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
                   .ids = {.lambda = options.lambda},
                   .max_children = Min(fanout, MAX_CHILDREN),
                   .max_leaf_units = Min(fanout, MAX_LEAF_UNITS),
                   .known_blocks = DICTIONARY_BLOCK + 1};
    return tree;
}
