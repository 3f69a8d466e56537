#include "plan/cost.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

/* Leaves on the edge of a window are read for a part of their units. */
#define EDGE_FACTOR 2.0

/* The metapage, the dictionary, and a few nodes with their inverted indexes. */
#define DESCENT_PAGES 8

/* The work for a page, in operators. */
#define PAGE_OPERATORS 50

/*
 * Unlike genericcostestimate, this charges no operator for each row: the index tests whole runs,
 * and never calls the operators' functions.
 */
void
estimate_cost(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
              Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
    IndexOptInfo *index = path->indexinfo;
    List *conditions = get_quals_from_indexclauses(path->indexclauses);
    double page_cost;

    *selectivity = clauselist_selectivity(root, add_predicate_to_index_quals(index, conditions),
                                          (int) index->rel->relid, JOIN_INNER, NULL);

    double rows = clamp_row_est(*selectivity * index->rel->tuples);
    double share = Min(EDGE_FACTOR * *selectivity * index->rel->tuples / Max(index->tuples, 1), 1);

    *pages = ceil(share * index->pages);
    get_tablespace_page_costs(index->reltablespace, &page_cost, NULL);

    double reads = loop_count <= 1 ? *pages
                                   : index_pages_fetched(*pages * loop_count, index->pages,
                                                         index->pages, root) /
                                         loop_count;

    /* Ordering a row, or returning its values, takes decoding its unit. */
    int decodings = list_length(path->indexorderbys) + (path->path.pathtype == T_IndexOnlyScan);

    *startup_cost = index_other_operands_eval_cost(root, conditions) +
                    index_other_operands_eval_cost(root, path->indexorderbys) +
                    DESCENT_PAGES * PAGE_OPERATORS * cpu_operator_cost;
    *total_cost = *startup_cost + reads * page_cost + *pages * PAGE_OPERATORS * cpu_operator_cost +
                  rows * (cpu_operator_cost + decodings * cpu_index_tuple_cost);
    *correlation = 0;
}
