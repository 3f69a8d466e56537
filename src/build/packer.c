#include "build/packer.h"

#include "commands/progress.h"
#include "pgstat.h"

#include "storage/allocate.h"
#include "storage/draft.h"
#include "storage/meta.h"

/* The load of runs. */
double
entry_load(const Tree *tree, size_t bytes, int units)
{
    return leaf_load(tree, bytes, units) * 100 / tree->options.fillfactor;
}

/* The children of a node that is filled to the fillfactor. */
int
filled_children(const Tree *tree)
{
    return Max((tree->max_children * tree->options.fillfactor + 50) / 100, 2);
}

static void
begin_page(Packer *packer)
{
    Load *load = &packer->open;

    load->load = 0;
    load->mbb = MBB_EMPTY;
    load->count = 0;
    if (packer->level == 0)
        leaf_init(load->page.image.data, PAGE_LEAF);
    else
        node_init(load->page.image.data, packer->level);
}

/* The fields before `units` must be set. */
void
packer_begin(Packer *packer, int level, LogicalTapeSet *tapes)
{
    packer->level = level;
    packer->output = tape_create(tapes);
    packer->has_latest = false;
    begin_page(packer);
}

static void
pass_on_latest(Packer *packer)
{
    if (packer->has_latest)
        tape_write(&packer->output, &packer->latest.entry);
    packer->has_latest = false;
}

static void
write_page(Packer *packer)
{
    Tree *tree = packer->tree;
    Load *load = &packer->open;
    Entry *entry = &packer->latest.entry;
    Subtree *subtree = (Subtree *) entry->data;

    if (packer->level > 0)
    {
        Draft *draft = draft_begin(tree, &load->page);

        for (int i = 0; i < load->count; i++)
            draft_add_stored(draft, load->children[i]);
        draft_finish(draft);
    }
    else
    {
        page_tail(load->page.image.data)->flags |=
            PAGE_PACKED | (packer->settles ? PAGE_SETTLED : 0);
        packer->units += leaf_units(load->page.image.data);
        if (tree->building)
            pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, packer->units);
    }
    meta_upgrade(tree);
    page_create(tree, &load->page);

    pass_on_latest(packer);
    *entry = (Entry){.mbb = load->mbb,
                     .load = 1.0f / (float) filled_children(tree),
                     .size = packer->makes_profiles ? sizeof(Subtree) : sizeof(PageRef)};
    subtree->page = load->page.ref;
    if (packer->makes_profiles)
        page_profile(tree, &load->page, &subtree->profile);
    packer->has_latest = true;
    begin_page(packer);
}

/* Ends the page, if it holds anything, and with it the nodes up to level `ends`. */
void
packer_end_page(Packer *packer, int ends)
{
    if (packer->open.count > 0)
        write_page(packer);
    if (packer->has_latest)
        packer->latest.entry.ends = Max(packer->latest.entry.ends, (uint32) ends);
}

/* Begins a new page if the entry does not fit. */
void
packer_add(Packer *packer, const Entry *entry)
{
    Load *load = &packer->open;

    if (load->load + entry->load > PACKER_FULL)
        packer_end_page(packer, 0);
    if (packer->level == 0)
        leaf_append(load->page.image.data, entry->data, entry->size, entry->units);
    else
        load->children[load->count] = ((const Subtree *) entry->data)->page;
    load->count++;
    load->load += entry->load;
    mbb_extend(&load->mbb, &entry->mbb);
}

/* Leaves `output` ready for reading. */
void
packer_finish(Packer *packer)
{
    packer_end_page(packer, 0);
    pass_on_latest(packer);
    tape_rewind(&packer->output);
}
