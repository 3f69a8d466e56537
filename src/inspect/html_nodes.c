/*
 * The inspector's nodes. To open a node is to list its children. Those that the search visited
 * are opened first, the others from the top down while there is room.
 */
#include "inspect/html.h"

#include "core/volume.h"
#include "storage/leaf.h"

typedef struct Opening
{
    Inspector *inspector;
    List *visited; /* two queues of Places */
    List *others;
    PageCopy node;
    PageCopy leaf;
} Opening;

static List *
enqueue(List *queue, PageRef page, int level)
{
    Place *place = palloc(sizeof(Place));

    *place = (Place){page, level, NULL};
    return lappend(queue, place);
}

/* As [block, box, verdicts, units, fill]. Only a leaf has a fill here, and an exact count. */
static void
write_child(Opening *opening, const Child *child, int level)
{
    Tree *tree = opening->inspector->tree;
    StringInfo out = &opening->inspector->out;
    PageRef page = child->link.page;
    char verdicts[MAX_STEPS + 1];
    Mbb mbb = child_mbb(child);

    html_verdicts(opening->inspector, page.block, verdicts);
    appendStringInfo(out, "[%u,", page.block);
    json_mbb(out, &mbb);
    appendStringInfo(out, "\"%s\",", verdicts);
    if (level == 0)
    {
        node_read(tree, page, 0, &opening->leaf);
        json_integer(out, leaf_units(opening->leaf.image.data));
        json_ratio(out, leaf_fill(tree, opening->leaf.image.data));
    }
    else
    {
        List **queue = strchr(verdicts, 'k') != NULL ? &opening->visited : &opening->others;

        json_integer(out, child->units);
        *queue = enqueue(*queue, page, level);
    }
    json_close(out, ']');
}

/* As [block, level, overlap, children]. */
static void
open_node(Opening *opening, Place *place)
{
    Inspector *inspector = opening->inspector;
    StringInfo out = &inspector->out;
    const Child *children = node_of(&opening->node)->children;
    Mbb boxes[MAX_CHILDREN];

    node_read(inspector->tree, place->page, place->level, &opening->node);

    int count = node_child_count(&opening->node), level = node_level(&opening->node);

    for (int slot = 0; slot < count; slot++)
        boxes[slot] = child_mbb(&children[slot]);
    appendStringInfo(out, "[%u,%d,", place->page.block, level);
    json_ratio(out, overlap_measure(boxes, count));
    appendStringInfoChar(out, '[');
    for (int slot = 0; slot < count; slot++)
        write_child(opening, &children[slot], level - 1);
    json_close(out, ']');
    json_close(out, ']');
    place->family = family_of(&opening->node);
    inspector->opened = lappend(inspector->opened, place);
}

void
html_nodes(Inspector *inspector)
{
    StringInfo out = &inspector->out;
    Opening *opening = palloc0(sizeof(Opening));
    int limit = out->len + NODES_SHARE;

    opening->inspector = inspector;
    opening->visited = enqueue(NIL, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL);
    appendStringInfoString(out, "\"nodes\":[");
    for (int i = 0; i < list_length(opening->visited) && out->len < limit; i++)
        open_node(opening, list_nth(opening->visited, i));
    for (int i = 0; i < list_length(opening->others) && out->len < limit; i++)
        open_node(opening, list_nth(opening->others, i));
    json_close(out, ']');
}
