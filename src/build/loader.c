#include "build/loader.h"

#include "commands/progress.h"
#include "pgstat.h"

#include "build/chain.h"
#include "storage/draft.h"

/* An index that was built one by one is reloaded as by `auto`. */
static const Method *const methods[] = {[BUILD_AUTO] = &method_auto,
                                        [BUILD_HILBERT] = &method_hilbert,
                                        [BUILD_ZORDER] = &method_zorder,
                                        [BUILD_STR] = &method_str,
                                        [BUILD_STR_LABEL_FIRST] = &method_str_label_first,
                                        [BUILD_STR_LABEL_LAST] = &method_str_label_last,
                                        [BUILD_QUICKLOAD] = &method_quickload,
                                        [BUILD_TPA] = &method_tpa,
                                        [BUILD_OBO] = &method_auto};

void
report_phase(const Tree *tree, BuildPhase phase)
{
    if (tree->building)
        pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, phase);
}

/* Uses up a sorted gatherer. The loader allocates in the current memory context. */
Loader *
loader_begin(Tree *tree, Gatherer *gatherer, size_t memory)
{
    Loader *loader = palloc0(sizeof(Loader));
    Level *level = &loader->level;

    loader->method = methods[tree->options.build];
    level->tree = level->packer.tree = tree;
    level->packer.makes_profiles = loader->method->needs_profiles;
    level->memory = memory;
    level->mbb = MBB_EMPTY;
    level->tapes = LogicalTapeSetCreate(false, NULL, -1);
    level->input = tape_create(level->tapes);
    loader->units = chain_entries(gatherer, loader->method, level);
    gatherer_end(gatherer);
    return loader;
}

static void
keep_order(Level *level)
{
    for (EntryBuffer buffer; tape_read(&level->input, &buffer);)
    {
        packer_add(&level->packer, &buffer.entry);
        if (buffer.entry.ends >= (uint32) level->packer.level)
            packer_end_page(&level->packer, (int) buffer.entry.ends);
    }
}

static void
make_level(Level *level, int number, void (*arrange)(Level *level))
{
    packer_begin(&level->packer, number, level->tapes);
    (arrange != NULL ? arrange : keep_order)(level);
    packer_finish(&level->packer);
    level->input = level->packer.output;
}

/* `settles` says that the leaves are as good as irwi_reorganize would make them. */
void
loader_make_leaves(Loader *loader, bool settles)
{
    Level *level = &loader->level;

    report_phase(level->tree, PHASE_LEAVES);
    if (level->tree->building)
        pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, loader->units);
    level->packer.settles = settles;
    make_level(level, 0, loader->method->arrange_leaves);
    report_phase(level->tree, PHASE_NODES);
}

void
loader_make_nodes(Loader *loader)
{
    make_level(&loader->level, loader->level.packer.level + 1, loader->method->arrange_nodes);
}

/* Adds levels until the highest has at most `most` pages. */
void
loader_make_nodes_until(Loader *loader, int most)
{
    while (loader->level.input.count > most)
        loader_make_nodes(loader);
}

/* Returns the highest level's pages, unless they are too many for one node. */
bool
loader_finish(Loader *loader, Forest *forest)
{
    Level *level = &loader->level;
    bool fits = level->input.count <= level->tree->max_children;

    forest->level = level->packer.level;
    forest->count = 0;
    for (EntryBuffer buffer; fits && tape_read(&level->input, &buffer);)
        forest->tops[forest->count++] = ((const Subtree *) buffer.entry.data)->page;
    LogicalTapeSetClose(level->tapes);
    return fits;
}

/* A version of the root, yet to be written, that has only the forest below it. */
PageCopy *
root_of_forest(Tree *tree, const Forest *forest)
{
    PageCopy *root = palloc0(sizeof(PageCopy));

    root->ref = FIXED_PAGE(ROOT_BLOCK);
    node_init(root->image.data, forest->level + 1);

    Draft *draft = draft_begin(tree, root);

    for (int i = 0; i < forest->count; i++)
        draft_add_stored(draft, forest->tops[i]);
    draft_finish(draft);
    return root;
}
