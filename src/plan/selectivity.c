/* ANALYZE keeps a sample of segments, and `segment && window` is tried on it. */
#include "compat.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "commands/vacuum.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "types/segment.h"
#include "types/step.h"

/* From the range that pg_statistic.h leaves for private use. */
#define STATISTIC_KIND_SEGMENT_SAMPLE 19720

/* For each unit of the statistics target. Planning reads them all, so there is a cap. */
#define SAMPLES_PER_TARGET 5
#define MAX_SAMPLES 10000

#define DEFAULT_SELECTIVITY 0.005

typedef struct StandardAnalysis
{
    AnalyzeAttrComputeStatsFunc compute;
    void *data;
} StandardAnalysis;

static void
store_sample(VacAttrStats *stats, Datum *sample, int count)
{
    int slot = 0;

    while (slot < STATISTIC_NUM_SLOTS && stats->stakind[slot] != 0)
        slot++;
    if (slot == STATISTIC_NUM_SLOTS || count == 0)
        return;
    stats->stakind[slot] = STATISTIC_KIND_SEGMENT_SAMPLE;
    stats->stavalues[slot] = sample;
    stats->numvalues[slot] = count;
}

static void
analyze_segments(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count, double total_rows)
{
    const StandardAnalysis *standard = stats->extra_data;
    int wanted = Min(Min(statistics_target(stats) * SAMPLES_PER_TARGET, MAX_SAMPLES), row_count);
    int count = 0;

    stats->extra_data = standard->data;
    standard->compute(stats, fetch, row_count, total_rows);
    stats->extra_data = unconstify(StandardAnalysis *, standard);

    MemoryContext caller = MemoryContextSwitchTo(stats->anl_context);
    Datum *sample = palloc(wanted * sizeof(Datum));

    for (int i = 0; i < wanted; i++)
    {
        bool is_null;
        Datum value = fetch(stats, (int) ((int64) i * row_count / wanted), &is_null);

        if (!is_null)
            sample[count++] = segment_datum(DatumGetSegment(value));
    }
    MemoryContextSwitchTo(caller);
    store_sample(stats, sample, count);
}

SQL_FUNCTION(irwi_segment_analyze)
{
    VacAttrStats *stats = (VacAttrStats *) PG_GETARG_POINTER(0);
    StandardAnalysis *standard = palloc(sizeof(StandardAnalysis));

    if (!std_typanalyze(stats))
        PG_RETURN_BOOL(false);
    *standard = (StandardAnalysis){stats->compute_stats, stats->extra_data};
    stats->compute_stats = analyze_segments;
    stats->extra_data = standard;
    PG_RETURN_BOOL(true);
}

/*
 * The share of the sample in a window. Where that is too few to tell, the shares along each axis
 * are multiplied instead, up to what would have gone unnoticed.
 */
static double
sample_share(const AttStatsSlot *sample, const Window *window)
{
    const Mbb *bounds = &window->bounds;
    double count = sample->nvalues, inside = 0, in_x = 0.5, in_y = 0.5, in_t = 0.5;

    for (int i = 0; i < sample->nvalues; i++)
    {
        const Segment *segment = DatumGetSegment(sample->values[i]);
        Mbb mbb = segment_mbb(segment);
        bool x = mbb.rect.xmin <= bounds->rect.xmax && bounds->rect.xmin <= mbb.rect.xmax;
        bool y = mbb.rect.ymin <= bounds->rect.ymax && bounds->rect.ymin <= mbb.rect.ymax;
        bool t = mbb.tmin <= bounds->tmax && bounds->tmin <= mbb.tmax;

        in_x += x;
        in_y += y;
        in_t += t;
        inside += x && y && t && window_meets_segment(window, segment);
    }
    return inside > 0 ? inside / count
                      : Min(in_x / count * in_y / count * in_t / count, 0.5 / count);
}

static double
window_selectivity(VariableStatData *column, Datum value, Oid operator)
{
    Step step = step_of_datum(value);
    Window window = step_window(&step);
    AttStatsSlot sample;

    if (!HeapTupleIsValid(column->statsTuple) ||
        !statistic_proc_security_check(column, get_opcode(operator)) ||
        !get_attstatsslot(&sample, column->statsTuple, STATISTIC_KIND_SEGMENT_SAMPLE, InvalidOid,
                          ATTSTATSSLOT_VALUES))
        return step.parts == 0 ? 1 : DEFAULT_SELECTIVITY;

    double share = step.parts == 0 ? 1 : sample_share(&sample, &window);

    free_attstatsslot(&sample);
    return share * (1 - ((Form_pg_statistic) GETSTRUCT(column->statsTuple))->stanullfrac);
}

SQL_FUNCTION(irwi_segment_selectivity)
{
    PlannerInfo *root = (PlannerInfo *) PG_GETARG_POINTER(0);
    double selectivity = DEFAULT_SELECTIVITY;
    VariableStatData column;
    Node *other;
    bool is_left;

    if (!get_restriction_variable(root, (List *) PG_GETARG_POINTER(2), PG_GETARG_INT32(3), &column,
                                  &other, &is_left))
        PG_RETURN_FLOAT8(selectivity);

    /* A constant of fixed length is a segment, and then the column holds the windows. */
    if (IsA(other, Const) && ((Const *) other)->constlen == -1)
        selectivity =
            ((Const *) other)->constisnull
                ? 0
                : window_selectivity(&column, ((Const *) other)->constvalue, PG_GETARG_OID(1));
    ReleaseVariableStats(column);
    CLAMP_PROBABILITY(selectivity);
    PG_RETURN_FLOAT8(selectivity);
}
