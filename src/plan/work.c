#include "plan/work.h"

#include "optimizer/optimizer.h"
#include "utils/array.h"

#include "storage/columns.h"

/* The share of an index that is nodes and postings. */
#define INNER_SHARE 0.03

/* With this many trajectories for each page, a node's id sets are too coarse to rule any out. */
#define CROWDED_IDS 20

#define UNITS_PER_LEAF 450

/* What a step reads of one trajectory, if the earliest time will do, and otherwise. */
#define LEAVES_TO_FIRST_TIME 1.2
#define LEAVES_TO_AN_ANSWER 2

/* In operators. */
#define ID_SET_OPERATORS 600 /* for a page of postings */
#define TRAJECTORY_OPERATORS 30
#define VISITS_OPERATORS 200 /* for a leaf */

/* As the planner has it elsewhere. */
#define DEFAULT_ARRAY_LENGTH 10

/* The conditions on an index of units: the share that each column lets through. */
typedef struct UnitShares
{
    double window;
    double label;
    double id;
    double ids; /* how many are asked for */
    int axes;   /* that the windows restrict */
} UnitShares;

static int
axes_of(const Guess *guess)
{
    return (guess->parts & STEP_REGION ? 2 : 0) + (guess->parts & TIME_PARTS ? 1 : 0);
}

/*
 * How many of some pages, which tile space and time, meet a window that holds a share of what is
 * on them. Along each axis that it restricts, a window reaches one page further.
 */
static double
pages_met(double pages, double share, int axes)
{
    if (axes == 0 || share == 0)
        return pages * share;
    return pages * Min(pow(pow(share, 1.0 / axes) + 1 / cbrt(Max(pages, 1)), axes), 1);
}

static Node *
operand_of(const RestrictInfo *condition)
{
    const Expr *clause = condition->clause;

    return IsA(clause, ScalarArrayOpExpr) ? lsecond(((const ScalarArrayOpExpr *) clause)->args)
                                          : lsecond(((const OpExpr *) clause)->args);
}

/* How many values a condition compares with: one, unless it has ANY. */
static double
value_count(const RestrictInfo *condition)
{
    Node *operand = operand_of(condition);

    if (!IsA(condition->clause, ScalarArrayOpExpr))
        return 1;
    if (IsA(operand, ArrayExpr))
        return list_length(((ArrayExpr *) operand)->elements);
    if (!IsA(operand, Const))
        return DEFAULT_ARRAY_LENGTH;
    if (((Const *) operand)->constisnull)
        return 0;

    ArrayType *array = DatumGetArrayTypeP(((Const *) operand)->constvalue);

    return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

static bool
has_strategy(Oid family, Oid type, int strategy)
{
    return OidIsValid(get_opfamily_member(family, type, type, strategy));
}

/* Of an index on units, as columns_of has it: what follows a label is an id, whatever its class. */
bool
is_id_column(const Oid *families, const Oid *types, int column)
{
    return has_strategy(families[column], types[column], STRATEGY_ID_EQUALS) ||
           (column == 2 && has_strategy(families[1], types[1], STRATEGY_LABEL_EQUALS));
}

static void
add_condition(PlannerInfo *root, const IndexOptInfo *index, const IndexClause *clause,
              UnitShares *shares)
{
    const RestrictInfo *condition = linitial(clause->indexquals);
    double share =
        clauselist_selectivity(root, clause->indexquals, (int) index->rel->relid, JOIN_INNER, NULL);

    if (is_id_column(index->opfamily, index->opcintype, clause->indexcol))
    {
        shares->id *= share;
        shares->ids = Max(value_count(condition), 1);
    }
    else if (clause->indexcol > 0)
        shares->label *= share;
    else
    {
        Guesses windows = guess_steps(operand_of(condition));

        shares->window *= share;
        if (windows.count > 0)
            shares->axes = Max(shares->axes, axes_of(windows.steps));
        guesses_free(windows);
    }
}

/* No path leads to an id. It is looked for in the id sets of every node that may hold it. */
static Work
id_work(const IndexOptInfo *index, const UnitShares *shares, double nodes, double leaves)
{
    double ids_per_page = shares->ids / Max(shares->id * index->pages, DBL_MIN);
    double postings = nodes * Min(shares->ids * ids_per_page / CROWDED_IDS, 1);
    double own_leaves = shares->ids + shares->id * leaves;

    return (Work){postings + Min(own_leaves, leaves), postings * ID_SET_OPERATORS};
}

Work
work_on_units(PlannerInfo *root, const IndexPath *path)
{
    const IndexOptInfo *index = path->indexinfo;
    UnitShares shares = {.window = 1, .label = 1, .id = 1};

    for (int i = 0; i < list_length(path->indexclauses); i++)
        add_condition(root, index, list_nth(path->indexclauses, i), &shares);

    /* Labels mix in a leaf, so one spares it only if none of its runs has that label. */
    double labelled = Min(shares.label * UNITS_PER_LEAF / UNITS_PER_LABEL_RUN, 1);
    double leaves = pages_met(index->pages, shares.window, shares.axes) * labelled;
    double nodes = pages_met(index->pages * INNER_SHARE, shares.window, shares.axes);

    return shares.ids > 0 ? id_work(index, &shares, nodes, leaves) : (Work){leaves, 0};
}

/* The leaves that hold what one step alone finds. */
static double
leaves_of_step(const IndexOptInfo *index, const Estimate *estimate, const Guess *guess,
               const StepShares *shares, double rows)
{
    double first_leaves = shares->rows * Min(UNITS_PER_LEAF / Max(estimate->units, 1), 1);
    double share = Min(shares->units + first_leaves, shares->rows);

    /* Short trajectories share leaves by place and time, not by label. */
    if (axes_of(guess) == 0)
        return Min(Max(share * index->pages, shares->rows * rows), index->pages);
    return pages_met(index->pages, share, axes_of(guess));
}

/*
 * The rarest step names the candidates, and the others read only those candidates' leaves, until
 * the answer for each is settled.
 */
static Work
work_of_search(const IndexOptInfo *index, const Estimate *estimate, Guesses guesses)
{
    double rarest = 1, leaves = 0, postings = 0;
    bool needs_all_times = false;
    bool looks_beyond = false;

    for (int i = 0; i < guesses.count; i++)
    {
        rarest = Min(rarest, estimate->steps[i].rows);
        needs_all_times |= guess_needs_all_times(&guesses.steps[i]);
        looks_beyond |= guesses.steps[i].parts & (STEP_AVOIDING | STEP_AT_START | STEP_AT_END);
    }

    double candidates = rarest * index->tuples;

    for (int i = 0; i < guesses.count && rarest > 0; i++)
    {
        const StepShares *shares = &estimate->steps[i];
        double alone = leaves_of_step(index, estimate, &guesses.steps[i], shares, index->tuples);
        double wanted = rarest / shares->rows;
        double read = Min(alone, candidates + wanted * alone);

        leaves +=
            Min(read, candidates * (needs_all_times ? LEAVES_TO_AN_ANSWER : LEAVES_TO_FIRST_TIME));
        postings += alone * INNER_SHARE;
    }

    /* What lies between and around the steps takes a second pass, for the candidates alone. */
    double beyond = looks_beyond ? Min(candidates * LEAVES_TO_AN_ANSWER, index->pages) : 0;

    postings += looks_beyond ? Min(candidates, index->pages * INNER_SHARE) : 0;
    return (Work){Min(leaves + postings, index->pages) + beyond,
                  postings * ID_SET_OPERATORS + (needs_all_times ? leaves * VISITS_OPERATORS : 0) +
                      candidates * guesses.count * TRAJECTORY_OPERATORS};
}

/* Of the search for one condition. With ANY each value has one, and the first stands for all. */
Work
work_on_trajectories(PlannerInfo *root, const IndexOptInfo *index, const RestrictInfo *condition,
                     double *matching)
{
    Node *indexed = (Node *) linitial_node(TargetEntry, index->indextlist)->expr;
    Guesses guesses = guess_steps(operand_of(condition));
    double searches = value_count(condition);
    VariableStatData column;
    Estimate estimate;

    if (IsA(condition->clause, ScalarArrayOpExpr))
        guesses.count = Min(guesses.count, 1);
    examine_variable(root, indexed, (int) index->rel->relid, &column);
    estimate_trajectories(&column, guesses, &estimate);
    ReleaseVariableStats(column);

    Work work = work_of_search(index, &estimate, guesses);

    guesses_free(guesses);
    *matching = Min(searches * estimate.matching, 1);
    return (Work){searches * (work.pages + 1), searches * work.operators};
}
