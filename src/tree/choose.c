#include "tree/choose.h"

#include "storage/postings.h"

/* LABEL_TOTAL sorts first among a newcomer's labels. Whoever covers it has the id. */
#define TOTAL_PLACE 0

/* What a node's inverted index says about a newcomer's id and labels. */
typedef struct Survey
{
    ChildSet covers[RUN_MAX_UNITS + 1]; /* by the label's place in the newcomer's set */
    float label_count[MAX_CHILDREN];    /* of the newcomer's label that is most frequent there */
} Survey;

void
newcomer_init(Newcomer *newcomer, const Run *run)
{
    newcomer->run = run;
    newcomer->labels = (LabelSet){0};
    labelset_add(&newcomer->labels, LABEL_TOTAL);
    labelset_add_run(&newcomer->labels, run);
    labelset_normalize(&newcomer->labels);
}

/* Fills in the survey for some children. Without `with_ids`, only the counts. */
static void
survey_children(Tree *tree, const PageCopy *node, const Newcomer *newcomer, ChildSet children,
                bool with_ids, Survey *survey)
{
    const Run *run = newcomer->run;
    bool needs_id = !(run->flags & UNIT_NO_ID);
    PostingCursor cursor;
    int place = 0;

    memset(survey->covers, 0, newcomer->labels.count * sizeof(ChildSet));
    memset(survey->label_count, 0, sizeof(survey->label_count));
    postings_begin(&cursor, tree, node, &newcomer->labels);
    for (Posting posting; postings_next(&cursor, &posting);)
    {
        if (!(children & CHILD(posting.slot)))
            continue;
        if (posting.label != LABEL_TOTAL)
            survey->label_count[posting.slot] =
                Max(survey->label_count[posting.slot], (float) posting.count);
        if (!with_ids)
            continue;
        if (newcomer->labels.labels[place] != posting.label)
            place = labelset_search(&newcomer->labels, posting.label);
        if (!needs_id || posting.shares_total || posting_has_id(&cursor, &posting, run->id))
            survey->covers[place] |= CHILD(posting.slot);
    }
    postings_end(&cursor);
}

/* The children whose box holds the run's first fix, where its predecessor ended. */
static ChildSet
children_at_start(const PageCopy *node, const Run *run)
{
    Fix start = run_fix(run, 0);
    ChildSet found = 0;

    for (int slot = node_child_count(node) - 1; slot >= 0; slot--)
    {
        const Child *child = &node_of(node)->children[slot];

        found = found << 1 | ((child->tmin <= start.t) & (start.t <= child->tmax) &
                              (child->xmin <= start.at.x) & (start.at.x <= child->xmax) &
                              (child->ymin <= start.at.y) & (start.at.y <= child->ymax));
    }
    return found;
}

static int
cheapest_child(Tree *tree, const PageCopy *node, const Newcomer *newcomer, const Survey *survey)
{
    int count = node_child_count(node);
    Offer offers[MAX_CHILDREN];

    for (int slot = 0; slot < count; slot++)
    {
        const Child *child = &node_of(node)->children[slot];
        double share = survey->label_count[slot] / Max(child->units, 1.0);

        offers[slot] = (Offer){child_mbb(child), 1 - Min(share, 1), child->units};
    }
    return cheapest_offer(offers, count, &newcomer->run->mbb, tree_beta(tree, node_level(node)));
}

/* A trajectory that is being appended to ends below the child that starts last. */
static int
youngest_child(const PageCopy *node, ChildSet children)
{
    const Child *all = node_of(node)->children;
    int youngest = pop_child(&children);

    while (children != 0)
    {
        int slot = pop_child(&children);

        if (all[slot].tmin >= all[youngest].tmin)
            youngest = slot;
    }
    return youngest;
}

static void
list_notes(const Newcomer *newcomer, const Survey *survey, Choice *choice)
{
    bool lacks_id = !(survey->covers[TOTAL_PLACE] & CHILD(choice->slot));
    Note note = {.id = lacks_id ? newcomer->run->id : 0, .slot = choice->slot, .has_id = lacks_id};

    choice->note_count = 0;
    for (int place = 1; place < newcomer->labels.count; place++)
        if (!(survey->covers[place] & CHILD(choice->slot)))
        {
            note.label = newcomer->labels.labels[place];
            choice->notes[choice->note_count++] = note;
        }
    if (lacks_id && choice->note_count == 0)
        choice->notes[choice->note_count++] = note;
}

/*
 * Picks a child by the hybrid cost. Under `build = auto`, which keeps trajectories together,
 * a child that may hold the run's predecessor goes first.
 */
void
choose_child(Tree *tree, const PageCopy *node, const Newcomer *newcomer, Choice *choice)
{
    ChildSet rivals = 0;
    Survey survey;

    if (tree->options.build == BUILD_AUTO && newcomer->run->flags == 0)
        rivals = children_at_start(node, newcomer->run);
    if (rivals != 0)
    {
        survey_children(tree, node, newcomer, rivals, true, &survey);
        rivals &= survey.covers[TOTAL_PLACE];
    }
    if (rivals != 0)
        choice->slot = youngest_child(node, rivals);
    else
    {
        survey_children(tree, node, newcomer, node_all_children(node), false, &survey);
        choice->slot = cheapest_child(tree, node, newcomer, &survey);
        survey_children(tree, node, newcomer, CHILD(choice->slot), true, &survey);
    }
    list_notes(newcomer, &survey, choice);
}
