/* Sort-Tile-Recursive (thesis 4.3), with the label left out, first or last (chapter 6). */
#include "build/tiling.h"

static void
arrange_plain(Level *level)
{
    tile_level(level, &(Tiling){.key_count = 3, .keys = {BY_X, BY_Y, BY_T}});
}

static void
arrange_label_first(Level *level)
{
    tile_level(level, &(Tiling){.key_count = 4, .keys = {BY_LABEL, BY_X, BY_Y, BY_T}});
}

static void
arrange_label_last(Level *level)
{
    tile_level(level, &(Tiling){.key_count = 4, .keys = {BY_X, BY_Y, BY_T, BY_LABEL}});
}

const Method method_str = {.arrange_leaves = arrange_plain};
const Method method_str_label_first = {.arrange_leaves = arrange_label_first};
const Method method_str_label_last = {.arrange_leaves = arrange_label_last};
