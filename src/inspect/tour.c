#include "inspect/tour.h"

#include "utils/memutils.h"

#include "storage/leaf.h"

typedef struct Tour
{
    Tree *tree;
    const Tourist *tourist;
    MemoryContext call_context;
} Tour;

/* What a callback allocates is freed after it. */
static void
call(const Tour *tour, void (*callback)(void *context, const Stop *stop), const Stop *stop)
{
    if (callback == NULL)
        return;

    MemoryContext caller = MemoryContextSwitchTo(tour->call_context);

    callback(tour->tourist->context, stop);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(tour->call_context);
}

/* Returns the units that the link leads to. */
static int64
follow(const Tour *tour, const Stop *parent, int slot, Link link, int level)
{
    Stop *stop = palloc(sizeof(Stop));
    const PageCopy *page = &stop->page;
    int64 units = 0;

    stop->parent = parent;
    stop->slot = slot;
    stop->link = link;
    stop->level = level;
    for (Siblings siblings = siblings_begin(tour->tree, link, level);
         siblings_next(&siblings, &stop->page);)
    {
        call(tour, tour->tourist->enter, stop);
        stop->units = level == 0 ? leaf_units(page->image.data) : 0;
        for (int i = 0; level != 0 && i < node_child_count(page); i++)
            stop->units +=
                follow(tour, stop, i, node_of(page)->children[i].link, node_level(page) - 1);
        call(tour, tour->tourist->leave, stop);
        units += stop->units;
    }
    pfree(stop);
    return units;
}

void
tour_tree(Tree *tree, const Tourist *tourist)
{
    Tour tour = {tree, tourist,
                 AllocSetContextCreate(CurrentMemoryContext, "irwi tour", ALLOCSET_DEFAULT_SIZES)};

    follow(&tour, NULL, 0, ROOT_LINK, ANY_LEVEL);
    MemoryContextDelete(tour.call_context);
}
