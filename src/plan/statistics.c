#include "plan/statistics.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type_d.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "types/segment.h"

/* From the range that pg_statistic.h leaves for private use. A new layout needs a new number. */
#define STATISTIC_KIND_SEGMENT_SAMPLE 19720
#define STATISTIC_KIND_SKETCHES 19721

/* For each unit of the statistics target, up to a cap: every planning backend holds the result. */
#define SEGMENTS_PER_TARGET 5
#define SKETCH_BYTES_PER_TARGET 1280
#define BYTES_READ_PER_TARGET (512 * 1024)
#define MAX_TARGET 2000

/* Fewer sketches than this would say too little, however long they take. */
#define FEWEST_SKETCHES 30

#define REMEMBERED_COLUMNS 4

typedef void (*Sampler)(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count, int slot);

typedef struct Analysis
{
    AnalyzeAttrComputeStatsFunc standard;
    void *standard_data;
    Sampler sampler;
} Analysis;

/* A sample as pg_statistic holds it, and decompressed. */
typedef struct Remembered
{
    struct varlena *stored;
    ArrayType *array;
} Remembered;

static int
target_of(const VacAttrStats *stats)
{
    return Min(statistics_target(stats), MAX_TARGET);
}

static int
common_divisor(int a, int b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

/* A stride that visits each row once, and by the golden ratio spreads its visits at every stage. */
static int
even_stride(int row_count)
{
    int stride = (int) (row_count * 0.6180339887);

    while (common_divisor(stride, row_count) != 1)
        stride++;
    return stride;
}

static void
sample_segments(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count, int slot)
{
    int wanted = Min(target_of(stats) * SEGMENTS_PER_TARGET, row_count);
    MemoryContext caller = MemoryContextSwitchTo(stats->anl_context);
    Datum *sample = palloc(wanted * sizeof(Datum));
    int64 stride = even_stride(row_count);
    int count = 0;

    for (int i = 0; i < wanted; i++)
    {
        bool is_null;
        Datum value = fetch(stats, (int) (i * stride % row_count), &is_null);

        if (!is_null)
            sample[count++] = segment_datum(DatumGetSegment(value));
    }
    MemoryContextSwitchTo(caller);
    if (count == 0)
        return;
    stats->stakind[slot] = STATISTIC_KIND_SEGMENT_SAMPLE;
    stats->stavalues[slot] = sample;
    stats->numvalues[slot] = count;
}

static void
summarize(Sketches *sketches)
{
    const Sketch *sketch = sketches_first(sketches);

    for (int i = 0; i < sketches->count; i++, sketch = sketch_next(sketch))
    {
        mbb_extend(&sketches->extent, &sketch->mbb);
        sketches->mean_units += (double) sketch->units / sketches->count;
        sketches->mean_bytes += (double) sketch->bytes / sketches->count;
    }
}

/* Goes on until enough has been written or read. Only one trajectory is in memory at a time. */
static Sketches *
draw_sketches(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count)
{
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "irwi sketch", ALLOCSET_DEFAULT_SIZES);
    int64 stride = even_stride(row_count);
    size_t read = 0;
    int count = 0;
    StringInfoData out;

    initStringInfo(&out);
    appendStringInfoSpaces(&out, sizeof(Sketches));
    for (int i = 0; i < row_count; i++)
    {
        bool is_null;
        Datum value = fetch(stats, (int) (i * stride % row_count), &is_null);

        vacuum_pause();
        if (is_null)
            continue;

        MemoryContext caller = MemoryContextSwitchTo(scratch);

        read += sketch_append(&out, value);
        count++;
        MemoryContextSwitchTo(caller);
        MemoryContextReset(scratch);
        if (count >= FEWEST_SKETCHES && (out.len >= target_of(stats) * SKETCH_BYTES_PER_TARGET ||
                                         read >= (size_t) target_of(stats) * BYTES_READ_PER_TARGET))
            break;
    }
    MemoryContextDelete(scratch);

    Sketches *sketches = (Sketches *) out.data;

    *sketches = (Sketches){.count = count, .extent = MBB_EMPTY};
    SET_VARSIZE(sketches, out.len);
    summarize(sketches);
    return sketches;
}

static Sketches *
copy_sketches(MemoryContext context, const void *sketches)
{
    return memcpy(MemoryContextAlloc(context, VARSIZE(sketches)), sketches, VARSIZE(sketches));
}

static void
sample_trajectories(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count, int slot)
{
    const Sketches *sketches = draw_sketches(stats, fetch, row_count);

    if (sketches->count == 0)
        return;
    stats->stakind[slot] = STATISTIC_KIND_SKETCHES;
    stats->stavalues[slot] = MemoryContextAlloc(stats->anl_context, sizeof(Datum));
    stats->stavalues[slot][0] = PointerGetDatum(copy_sketches(stats->anl_context, sketches));
    stats->numvalues[slot] = 1;
    stats->statypid[slot] = BYTEAOID;
    stats->statyplen[slot] = -1;
    stats->statypbyval[slot] = false;
    stats->statypalign[slot] = TYPALIGN_INT;
}

static void
compute_statistics(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int row_count,
                   double total_rows)
{
    Analysis *analysis = stats->extra_data;
    int slot = 0;

    stats->extra_data = analysis->standard_data;
    analysis->standard(stats, fetch, row_count, total_rows);
    stats->extra_data = analysis;
    while (slot < STATISTIC_NUM_SLOTS && stats->stakind[slot] != 0)
        slot++;
    if (slot < STATISTIC_NUM_SLOTS && row_count > 0)
        analysis->sampler(stats, fetch, row_count, slot);
}

static bool
prepare_analysis(VacAttrStats *stats, Sampler sampler)
{
    Analysis *analysis = palloc(sizeof(Analysis));

    if (!std_typanalyze(stats))
        return false;
    *analysis = (Analysis){stats->compute_stats, stats->extra_data, sampler};
    stats->compute_stats = compute_statistics;
    stats->extra_data = analysis;
    return true;
}

SQL_FUNCTION(irwi_segment_analyze)
{
    PG_RETURN_BOOL(prepare_analysis((VacAttrStats *) PG_GETARG_POINTER(0), sample_segments));
}

SQL_FUNCTION(irwi_trajectory_analyze)
{
    PG_RETURN_BOOL(prepare_analysis((VacAttrStats *) PG_GETARG_POINTER(0), sample_trajectories));
}

static bool
remembers(const Remembered *entry, const struct varlena *stored)
{
    return entry->array != NULL && VARSIZE_ANY(entry->stored) == VARSIZE_ANY(stored) &&
           memcmp(entry->stored, stored, VARSIZE_ANY(stored)) == 0;
}

/*
 * Decompressing takes longer than many a query, so the last few results are kept. They are found
 * by their stored bytes, and so cannot go stale.
 */
static const ArrayType *
unpack(const struct varlena *stored)
{
    static Remembered entries[REMEMBERED_COLUMNS];
    static int oldest;
    Remembered *entry = &entries[oldest];
    size_t size = VARSIZE_ANY(stored);

    for (int i = 0; i < REMEMBERED_COLUMNS; i++)
        if (remembers(&entries[i], stored))
            return entries[i].array;

    ArrayType *array = DatumGetArrayTypePCopy(PointerGetDatum(stored));

    if (entry->array != NULL)
        pfree(entry->array);
    if (entry->stored != NULL)
        pfree(entry->stored);
    *entry = (Remembered){0};
    entry->stored = memcpy(MemoryContextAlloc(TopMemoryContext, size), stored, size);
    entry->array =
        memcpy(MemoryContextAlloc(TopMemoryContext, VARSIZE(array)), array, VARSIZE(array));
    oldest = (oldest + 1) % REMEMBERED_COLUMNS;
    pfree(array);
    return entry->array;
}

/* NULL if there are none. They last until the next call. */
static const ArrayType *
values_of_kind(HeapTuple statistics, int kind)
{
    if (!HeapTupleIsValid(statistics))
        return NULL;
    for (int slot = 0; slot < STATISTIC_NUM_SLOTS; slot++)
    {
        bool is_null;

        if ((&((Form_pg_statistic) GETSTRUCT(statistics))->stakind1)[slot] != kind)
            continue;

        Datum values = SysCacheGetAttr(STATRELATTINH, statistics,
                                       Anum_pg_statistic_stavalues1 + slot, &is_null);

        return is_null ? NULL : unpack((const struct varlena *) DatumGetPointer(values));
    }
    return NULL;
}

/* False if there is none. The caller frees it with free_attstatsslot. */
bool
segment_sample_of(HeapTuple statistics, AttStatsSlot *sample)
{
    const ArrayType *array = values_of_kind(statistics, STATISTIC_KIND_SEGMENT_SAMPLE);

    *sample = (AttStatsSlot){0};
    if (array == NULL)
        return false;
    sample->valuetype = ARR_ELEMTYPE(array);
    sample->values_arr = memcpy(palloc(VARSIZE(array)), array, VARSIZE(array));
    deconstruct_array(sample->values_arr, sample->valuetype, sizeof(Segment), false,
                      TYPALIGN_DOUBLE, &sample->values, NULL, &sample->nvalues);
    return true;
}

/* NULL if there are none. They last until statistics are next asked for. */
const Sketches *
sketches_of(HeapTuple statistics)
{
    const ArrayType *array = values_of_kind(statistics, STATISTIC_KIND_SKETCHES);

    return array != NULL ? (const Sketches *) ARR_DATA_PTR(array) : NULL;
}
