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

/* Picks a child by the hybrid cost. */
void
choose_child(Tree *tree, const PageCopy *node, const Newcomer *newcomer, Choice *choice)
{
    Survey survey;

    survey_children(tree, node, newcomer, node_all_children(node), false, &survey);
    choice->slot = cheapest_child(tree, node, newcomer, &survey);
    survey_children(tree, node, newcomer, CHILD(choice->slot), true, &survey);
    list_notes(newcomer, &survey, choice);
}
