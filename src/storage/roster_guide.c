#include "storage/roster_guide.h"

#include "storage/roster.h"
#include "storage/roster_cache.h"
#include "storage/roster_page.h"

/* With a kilobyte each. Those near the first page are met first, and serve most. */
#define MAX_SIGNPOSTS 400

#define MAX_EXPECTED 256

/* What is kept of a page. */
typedef struct Signpost
{
    PageRef ref;
    struct Signpost *below[ROSTER_BRANCHES];
    RosterHead head;
} Signpost;

/* Sets `*name` if the page has the number, and copies its head unless `head` is NULL. */
static void
look_at(Tree *tree, PageRef ref, int depth, int64 number, RosterHead *head, Datum *name)
{
    Buffer buffer = roster_page_lock(tree, ref, depth, BUFFER_LOCK_SHARE);
    Text found = roster_page_find(tree, ref.block, BufferGetPage(buffer), number);

    if (found.bytes != NULL)
        *name = name_datum(found, tree->columns.id_type);
    if (head != NULL)
        *head = *(const RosterHead *) page_body(BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
}

static Signpost *
add_signpost(RosterGuide *guide, PageRef ref, int depth, int64 number, Datum *name)
{
    Signpost *post = palloc(sizeof(Signpost));

    post->ref = ref;
    memset(post->below, 0, sizeof(post->below));
    look_at(guide->tree, ref, depth, number, &post->head, name);
    guide->signposts++;
    return post;
}

/* For the pages beyond the last signpost. */
static Datum
name_from(Tree *tree, PageRef ref, int depth, int64 number)
{
    Datum name = 0;

    for (RosterHead head; name == 0 && ref_is_set(ref); depth++)
    {
        look_at(tree, ref, depth, number, &head, &name);
        ref = head.branches[roster_branch(number, depth)];
    }
    return name;
}

static Datum
follow_signposts(RosterGuide *guide, int64 number)
{
    Signpost **post = &guide->first;
    PageRef ref = *post != NULL ? (*post)->ref : roster_first_page(guide->tree);
    Datum name = 0;

    for (int depth = 0; name == 0 && ref_is_set(ref); depth++)
    {
        if (*post == NULL && guide->signposts == MAX_SIGNPOSTS)
            return name_from(guide->tree, ref, depth, number);
        if (*post == NULL)
            *post = add_signpost(guide, ref, depth, number, &name);
        else if (roster_page_may_have(&(*post)->head, number))
            look_at(guide->tree, ref, depth, number, NULL, &name);

        int branch = roster_branch(number, depth);

        ref = (*post)->head.branches[branch];
        post = &(*post)->below[branch];
    }
    return name;
}

/* A hint that the names of these units will be asked for next. */
void
guide_expect(const RosterGuide *guide, const UnitList *units)
{
    int64 numbers[MAX_EXPECTED];
    int count = 0;

    if (!is_name_type(guide->tree->columns.id_type))
        return;
    for (int i = 0; i < units->count && count < MAX_EXPECTED; i++)
    {
        numbers[count] = units->units[i].id;
        count += i == 0 || units->units[i].id != units->units[i - 1].id;
    }
    roster_prefetch(guide->tree, numbers, count);
}

/* The id behind a number that the index holds. A signpost may be older than the name. */
Datum
guide_name(RosterGuide *guide, int64 number)
{
    Tree *tree = guide->tree;
    Oid type = tree->columns.id_type;
    Text recalled = roster_recall(tree, number);

    if (recalled.bytes != NULL)
        return name_datum(recalled, type);

    Datum name = follow_signposts(guide, number);

    if (name == 0)
        name = name_datum(roster_name(tree, number), type);
    roster_remember(tree, number, name_of_datum(name, type));
    return name;
}
