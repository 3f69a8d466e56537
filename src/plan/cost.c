/*
 * Unlike genericcostestimate, this charges no operator for each row: the index tests whole runs,
 * and never calls the operators' functions.
 */
#include "plan/cost.h"

#include "catalog/pg_am_d.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/spccache.h"

#include "plan/work.h"

/* The metapage, the dictionary, and a few nodes with their inverted indexes. */
#define DESCENT_PAGES 6

/* The work for a page, in operators. */
#define PAGE_OPERATORS 300

/*
 * Of a search. An index scan may glimpse a few rows sooner, which must tip an EXISTS to it from a
 * bitmap scan. Any less would lure a LIMIT that needs more than those.
 */
#define SHARE_BEFORE_FIRST_ROW 0.95

/* A lone search of more pages goes in slices, and the small ones come first. */
#define SLICED_FROM_PAGES 256
#define SHARE_OF_FIRST_SLICES 0.15

/* The two ways to meet a condition on whole trajectories. */
typedef struct Choice
{
    IndexClause *clause;
    Work work;
    Cost search;
    Cost test; /* of one row */
    double matching;
} Choice;

typedef struct ScanWork
{
    Work first; /* before the first row */
    Work then;
    Cost tests; /* of the conditions that were taken off the path */
} ScanWork;

/*
 * Leaves that are near in space were mostly written together, so a read is neither random nor
 * sequential. Pages that a nested loop comes back to are in the cache by then.
 */
static Cost
cost_of(PlannerInfo *root, const IndexOptInfo *index, Work work, double loop_count)
{
    double pages = ceil(work.pages);
    double reads = pages;
    double random_cost, sequential_cost;

    get_tablespace_page_costs(index->reltablespace, &random_cost, &sequential_cost);
    if (loop_count > 1)
        reads =
            index_pages_fetched(pages * loop_count, index->pages, index->pages, root) / loop_count;
    return reads * sqrt(random_cost * sequential_cost) +
           (pages * PAGE_OPERATORS + work.operators) * cpu_operator_cost;
}

static Choice
choice_for(PlannerInfo *root, const IndexOptInfo *index, IndexClause *clause, double loop_count)
{
    Choice choice = {.clause = clause};
    QualCost test;

    choice.work = work_on_trajectories(root, index, linitial(clause->indexquals), &choice.matching);
    choice.search = cost_of(root, index, choice.work, loop_count);
    cost_qual_eval_node(&test, (Node *) clause->rinfo, root);
    choice.test = test.per_tuple;
    return choice;
}

/* The search that costs least, with the reading of what it finds. */
static const Choice *
best_choice(const Choice *choices, int count, double rows)
{
    const Choice *best = choices;

    for (const Choice *choice = choices; choice < choices + count; choice++)
        if (choice->search + choice->matching * rows * random_page_cost <
            best->search + best->matching * rows * random_page_cost)
            best = choice;
    return best;
}

/* How many rows an ordered scan without conditions would go through before a LIMIT stops it. */
static double
rows_to_limit(const PlannerInfo *root, const IndexPath *path, const Choice *choices, int count)
{
    double rows = root->limit_tuples;

    if (path->indexorderbys == NIL || rows <= 0)
        return INFINITY;
    for (int i = 0; i < count; i++)
        rows /= Max(choices[i].matching, DBL_MIN);
    return rows;
}

/* Of reading rows and testing them, beyond the reading of those that match. */
static Cost
testing_cost(const Choice *choice, double rows)
{
    return rows * (choice->test + (1 - choice->matching) * random_page_cost);
}

/*
 * Each condition on whole trajectories has a search of its own, and one for broad steps may read
 * the whole index to confirm the few rows of another. The planner offers an index all conditions
 * or none, so those that are cheaper to test row by row are taken off the path here. That is safe
 * because the plan's filter is made later, of whatever the path's clauses do not imply: see
 * create_indexscan_plan and create_bitmap_scan_plan. The list may be shared, so it is replaced.
 */
static ScanWork
choose_searches(PlannerInfo *root, IndexPath *path, double loop_count)
{
    const IndexOptInfo *index = path->indexinfo;
    int count = list_length(path->indexclauses);
    Choice *choices = palloc(count * sizeof(Choice));
    ScanWork scan = {0};

    for (int i = 0; i < count; i++)
        choices[i] = choice_for(root, index, list_nth(path->indexclauses, i), loop_count);

    const Choice *best = best_choice(choices, count, index->tuples);
    double unsearched = rows_to_limit(root, path, choices, count);
    bool order_suffices =
        unsearched < index->tuples && testing_cost(best, unsearched) < best->search;
    double share = order_suffices ? 1 : best->matching;
    double rows = clamp_row_est(share * index->tuples);

    path->indexclauses = NIL;
    for (const Choice *choice = choices; choice < choices + count; choice++)
    {
        if (order_suffices || (choice != best && testing_cost(choice, rows) < choice->search))
        {
            scan.tests += rows * choice->test;
            continue;
        }
        path->indexclauses = lappend(path->indexclauses, choice->clause);
        scan.first.pages += choice->work.pages;
        scan.first.operators += choice->work.operators;
    }
    if (path->indexorderbys != NIL)
        scan.then.pages = share * index->pages;
    return scan;
}

/* A search for whole trajectories does its work before it returns rows. An ordering does not. */
static ScanWork
work_of_scan(PlannerInfo *root, IndexPath *path, bool is_whole, double loop_count)
{
    Work everything = {path->indexinfo->pages, 0};

    if (!is_whole)
        return (ScanWork){.then = work_on_units(root, path)};
    if (path->indexclauses != NIL)
        return choose_searches(root, path, loop_count);
    if (path->indexorderbys != NIL)
        return (ScanWork){.then = everything};
    return (ScanWork){.first = everything};
}

/* Whether a B-tree starts with a column on which the path asks for ids. */
static bool
has_id_rival(const IndexPath *path)
{
    const IndexOptInfo *index = path->indexinfo;

    for (int i = 0; i < list_length(path->indexclauses); i++)
    {
        const IndexClause *clause = list_nth(path->indexclauses, i);
        int column = index->indexkeys[clause->indexcol];

        if (column == InvalidAttrNumber ||
            !is_id_column(index->opfamily, index->opcintype, clause->indexcol))
            continue;
        for (int j = 0; j < list_length(index->rel->indexlist); j++)
        {
            const IndexOptInfo *other = list_nth(index->rel->indexlist, j);

            if (other->relam == BTREE_AM_OID && other->indexkeys[0] == column &&
                (other->indpred == NIL || other->predOK))
                return true;
        }
    }
    return false;
}

/*
 * The planner charges a B-tree a random read for each unit of an id, though these mostly lie
 * together. An index-only scan would win on that paper alone, so it is charged the same.
 */
static Cost
id_handicap(PlannerInfo *root, const IndexPath *path, double rows, double loop_count)
{
    const IndexOptInfo *index = path->indexinfo;
    double page_cost;

    if (path->path.pathtype != T_IndexOnlyScan || !has_id_rival(path))
        return 0;
    get_tablespace_page_costs(index->rel->reltablespace, &page_cost, NULL);
    return index_pages_fetched(rows * loop_count, index->rel->pages, index->pages, root) *
           page_cost / loop_count;
}

/*
 * The planner assumes that only a tenth of a cursor is read, but postgres_fdw runs every query as
 * one. A search that had to be paid for at once would lose to a scan that takes ten times as long,
 * so there its cost is spread over the rows.
 */
static bool
is_open_ended_cursor(const PlannerInfo *root)
{
    return root->tuple_fraction > 0 && root->tuple_fraction < 1 && root->parse->limitCount == NULL;
}

static double
share_before_first_row(const IndexPath *path, const ScanWork *scan)
{
    if (scan->first.pages < SLICED_FROM_PAGES || path->indexorderbys != NIL ||
        list_length(path->indexclauses) != 1 ||
        !IsA(linitial_node(IndexClause, path->indexclauses)->rinfo->clause, OpExpr))
        return SHARE_BEFORE_FIRST_ROW;
    return SHARE_OF_FIRST_SLICES;
}

void
estimate_cost(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
              Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
    IndexOptInfo *index = path->indexinfo;
    bool is_whole = own_type(index->opcintype[0]) == TYPE_TRAJECTORY;
    ScanWork scan = work_of_scan(root, path, is_whole, loop_count);
    List *conditions = get_quals_from_indexclauses(path->indexclauses);

    *selectivity = clauselist_selectivity(root, add_predicate_to_index_quals(index, conditions),
                                          (int) index->rel->relid, JOIN_INNER, NULL);
    *pages = ceil(scan.first.pages + scan.then.pages);

    /* Whole trajectories come in the table's order, which counts the more the denser they lie. */
    *correlation = is_whole && path->indexorderbys == NIL ? sqrt(*selectivity) : 0;

    /* Ordering a row, or returning its values, takes decoding its unit; the latter a tuple too. */
    int chores =
        list_length(path->indexorderbys) + (path->path.pathtype == T_IndexOnlyScan ? 2 : 0);
    double rows = clamp_row_est(*selectivity * index->rel->tuples);

    Cost setup = index_other_operands_eval_cost(root, conditions) +
                 index_other_operands_eval_cost(root, path->indexorderbys) +
                 Min(DESCENT_PAGES, index->pages) * PAGE_OPERATORS * cpu_operator_cost;
    Cost first = cost_of(root, index, scan.first, loop_count);

    *startup_cost = is_whole && is_open_ended_cursor(root)
                        ? 0
                        : setup + first * share_before_first_row(path, &scan);
    *total_cost = setup + first + cost_of(root, index, scan.then, loop_count) + scan.tests +
                  rows * (cpu_operator_cost + chores * cpu_index_tuple_cost) +
                  id_handicap(root, path, rows, loop_count);
}
