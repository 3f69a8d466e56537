/*
 * irwi_mtree_ops: an M-tree as an operator class of GiST. A key is a ball that holds all
 * trajectories below it; it need not hold their balls. The distance of a key is a lower bound, and
 * the executor measures the rows, least bound first, until no bound is under its results.
 */
#include "compat.h"

#include "access/gist.h"
#include "utils/datum.h"
#include "utils/rel.h"

#include "core/sketcher.h"
#include "similar/key.h"
#include "similar/positions.h"
#include "util/memo.h"

/* GiST asks for distances under a page lock, and that holds interrupts back. */
static bool
is_cancel_held_back(void)
{
    return (QueryCancelPending || ProcDiePending) && !INTERRUPTS_CAN_BE_PROCESSED();
}

/* Rather than delay a cancel, it settles for a ball that holds everything. */
static Datum
key_of_trajectory(const Trajectory *trajectory)
{
    const Ball everything = {.count = 1, .radius = INFINITY, .end_radius = INFINITY};
    PositionCursor cursor = position_cursor(trajectory, false);
    Sketcher sketcher = {0};

    while (position_next(&cursor))
    {
        if (is_cancel_held_back())
            return key_of_ball(&everything);
        sketcher_add(&sketcher, spot_of(cursor.position));
    }

    Ball ball = sketcher_finish(&sketcher);

    return key_of_ball(&ball);
}

/* <~> would fail on such a row, so it has no place in any order. */
static void
require_row_in_degrees(const Trajectory *trajectory, Relation index)
{
    const Rect *box = &trajectory->mbb.rect;

    if (trajectory->unit_count == 0 || (can_be_degrees((Vertex){box->xmin, box->ymin}) &&
                                        can_be_degrees((Vertex){box->xmax, box->ymax})))
        return;
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("index \"%s\" takes only trajectories in longitude and latitude",
                   RelationGetRelationName(index)),
            errdetail("This one reaches from (%g,%g) to (%g,%g).", box->xmin, box->ymin, box->xmax,
                      box->ymax),
            errhint("irwi_mtree_ops orders by metres on the Earth. Mend such rows, or leave them "
                    "out with a partial index."));
}

SQL_FUNCTION(irwi_mtree_compress)
{
    GISTENTRY *entry = (GISTENTRY *) PG_GETARG_POINTER(0);

    if (!entry->leafkey)
        PG_RETURN_POINTER(entry);

    Trajectory trajectory = trajectory_of_datum(entry->key);
    GISTENTRY *compressed = palloc(sizeof(GISTENTRY));

    require_row_in_degrees(&trajectory, entry->rel);
    gistentryinit(*compressed, key_of_trajectory(&trajectory), entry->rel, entry->page,
                  entry->offset, false);
    PG_RETURN_POINTER(compressed);
}

/* NULL if it was cut short, which the memo does not keep. */
static Datum
key_of_query(PG_FUNCTION_ARGS)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));

    require_degrees(&trajectory.mbb.rect);

    Datum key = key_of_trajectory(&trajectory);

    if (is_cancel_held_back())
        PG_RETURN_NULL();
    return key;
}

/* A rescan may bring another query at the same address. The memo goes by its bytes. */
SQL_FUNCTION(irwi_mtree_distance)
{
    const GISTENTRY *entry = (GISTENTRY *) PG_GETARG_POINTER(0);
    bool *recheck = (bool *) PG_GETARG_POINTER(4);
    const void *query_key =
        is_cancel_held_back() ? NULL : memo_convert(key_of_query, PG_GETARG_DATUM(1));
    Ball ball, query;

    *recheck = true;
    if (query_key == NULL)
        PG_RETURN_FLOAT8(0);
    key_read(entry->key, &ball);
    key_read(PointerGetDatum(query_key), &query);
    PG_RETURN_FLOAT8(ball_least_meters(&ball, &query));
}

/* GiST demands this function, and calls it for the operators of WHERE. The class has none. */
SQL_FUNCTION(irwi_mtree_consistent)
{
    elog(ERROR, "irwi_mtree_ops has no search strategy %d", PG_GETARG_UINT16(2));
}

static Ball *
read_balls(const GISTENTRY *entries, int count)
{
    Ball *balls = palloc(count * sizeof(Ball));

    for (int i = 0; i < count; i++)
        key_read(entries[i].key, &balls[i]);
    return balls;
}

static Datum
key_around(const Ball *balls, int count)
{
    Ball around = ball_around(balls, count);

    return key_of_ball(&around);
}

SQL_FUNCTION(irwi_mtree_union)
{
    const GistEntryVector *entries = (GistEntryVector *) PG_GETARG_POINTER(0);

    return key_around(read_balls(entries->vector, entries->n), entries->n);
}

/* The nearest routing object wins. By the growth of its radius, a wide ball would swallow all. */
SQL_FUNCTION(irwi_mtree_penalty)
{
    const GISTENTRY *subtree = (GISTENTRY *) PG_GETARG_POINTER(0);
    const GISTENTRY *added = (GISTENTRY *) PG_GETARG_POINTER(1);
    float *penalty = (float *) PG_GETARG_POINTER(2);
    Ball routing, ball;

    key_read(subtree->key, &routing);
    key_read(added->key, &ball);
    *penalty = (float) ball_center_distance(&routing, &ball);
    PG_RETURN_POINTER(penalty);
}

/* Lists the entries of one side of a split, and returns their key. */
static Datum
gather_side(const Ball *balls, const bool *goes_right, int count, bool is_right,
            OffsetNumber **offsets, int *taken)
{
    Ball *side = palloc(count * sizeof(Ball));

    *offsets = palloc(count * sizeof(OffsetNumber));
    *taken = 0;
    for (int i = 0; i < count; i++)
        if (goes_right[i] == is_right)
        {
            side[*taken] = balls[i];
            (*offsets)[*taken] = FirstOffsetNumber + i;
            (*taken)++;
        }
    return key_around(side, *taken);
}

/* Unlike those of a union, these entries count from FirstOffsetNumber. */
SQL_FUNCTION(irwi_mtree_picksplit)
{
    const GistEntryVector *entries = (GistEntryVector *) PG_GETARG_POINTER(0);
    GIST_SPLITVEC *split = (GIST_SPLITVEC *) PG_GETARG_POINTER(1);
    int count = entries->n - FirstOffsetNumber;
    const Ball *balls = read_balls(entries->vector + FirstOffsetNumber, count);
    bool *goes_right = palloc(count * sizeof(bool));

    balls_split(balls, count, goes_right);
    split->spl_ldatum =
        gather_side(balls, goes_right, count, false, &split->spl_left, &split->spl_nleft);
    split->spl_rdatum =
        gather_side(balls, goes_right, count, true, &split->spl_right, &split->spl_nright);
    PG_RETURN_POINTER(split);
}

SQL_FUNCTION(irwi_mtree_same)
{
    bool *same = (bool *) PG_GETARG_POINTER(2);

    *same = datum_image_eq(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), false, -1);
    PG_RETURN_POINTER(same);
}
