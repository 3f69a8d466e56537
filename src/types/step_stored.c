/* The stored form of steps and windows. */
#include "types/step.h"

#include "utils/expandeddatum.h"

#include "types/region.h"
#include "util/memo.h"

#define LATEST_FORMAT 2

/* So that a step's text stays within what COPY can write, escapes included. */
#define MAX_FORMAT_2_SIZE ((size_t) 128 * 1024 * 1024)

/* A halo's unit counts for so many bytes of that: it may take far more as text than stored. */
#define HALO_UNIT_SIZE 32

/*
 * Followed by the region, if any, and then by each label as a uint16 size and its bytes. Format 2
 * has a StoredMore first; after the region `outside`, the periods of `times` and the step of
 * `avoiding`, each aligned; and `except_labels` after the labels.
 */
typedef struct StoredStep
{
    int32 varlena_header;
    uint8 format;
    uint8 parts;
    uint8 period_shape;
    uint8 more_parts; /* the high byte */
    int64 lower;
    int64 upper;
    int64 within;
    uint32 region_size;
    uint32 label_count;
} StoredStep;

typedef struct StoredMore
{
    int64 max_break;
    int64 lasting;
    int64 after;
    uint32 outside_size;
    uint32 except_label_count;
    uint32 time_count;
    uint32 avoiding_size;
} StoredMore;

/* What irwi_step() returns, so that a large region is not copied for every row of a join. */
typedef struct ExpandedStep
{
    ExpandedObjectHeader header;
    Step step;
} ExpandedStep;

static bool
has_more(const Step *step)
{
    return step->parts & ~FORMAT_1_PARTS;
}

static size_t
region_size(const Region *region)
{
    return region != NULL ? MAXALIGN(VARSIZE(region)) : 0;
}

static size_t
labels_size(Labels labels)
{
    size_t size = labels.count * sizeof(uint16);

    for (int i = 0; i < labels.count; i++)
        size += labels.texts[i].size;
    return size;
}

static size_t
stored_size(const Step *step)
{
    size_t size = sizeof(StoredStep) + region_size(step->region) + labels_size(step->labels);

    if (!has_more(step))
        return size;
    return size + sizeof(StoredMore) + region_size(step->outside) +
           step->times.count * sizeof(Period) + labels_size(step->except_labels) +
           (step->avoiding != NULL ? MAXALIGN(stored_size(step->avoiding)) : 0);
}

/* Equal steps are equal bytes, so the padding is zeroed. */
static char *
put_aligned(char *to, const void *from, size_t size)
{
    memmove(to, from, size);
    memset(to + size, 0, MAXALIGN(size) - size);
    return to + MAXALIGN(size);
}

static char *
put_labels(char *to, Labels labels)
{
    for (int i = 0; i < labels.count; i++)
    {
        uint16 size = labels.texts[i].size;

        memcpy(to, &size, sizeof(size));
        memcpy(to + sizeof(size), labels.texts[i].bytes, size);
        to += sizeof(size) + size;
    }
    return to;
}

static void
store(const Step *step, StoredStep *stored, size_t size)
{
    size_t avoiding_size = step->avoiding != NULL ? stored_size(step->avoiding) : 0;
    StoredMore more = {.max_break = step->max_break,
                       .lasting = step->lasting,
                       .after = step->after,
                       .outside_size = region_size(step->outside),
                       .except_label_count = step->except_labels.count,
                       .time_count = step->times.count,
                       .avoiding_size = MAXALIGN(avoiding_size)};
    char *to = (char *) (stored + 1);

    *stored = (StoredStep){.format = has_more(step) ? 2 : 1,
                           .parts = step->parts & 0xff,
                           .more_parts = step->parts >> 8,
                           .period_shape = step->period.shape,
                           .lower = step->period.lower,
                           .upper = step->period.upper,
                           .within = step->within,
                           .region_size = region_size(step->region),
                           .label_count = step->labels.count};
    SET_VARSIZE(stored, size);
    if (has_more(step))
        to = put_aligned(to, &more, sizeof(more));
    if (step->region != NULL)
        to = put_aligned(to, step->region, VARSIZE(step->region));
    if (step->outside != NULL)
        to = put_aligned(to, step->outside, VARSIZE(step->outside));
    if (step->times.count > 0)
        to = put_aligned(to, step->times.periods, step->times.count * sizeof(Period));
    if (step->avoiding != NULL)
    {
        store(step->avoiding, (StoredStep *) to, avoiding_size);
        to = put_aligned(to, to, avoiding_size);
    }
    put_labels(put_labels(to, step->labels), step->except_labels);
}

/* How much less a region takes than it counts for. */
static size_t
hidden_size(const Region *region)
{
    if (region == NULL || region->kind != REGION_HALO)
        return 0;

    const Halo *halo = region_shape(region);
    size_t counted = (size_t) halo->unit_count * HALO_UNIT_SIZE;

    return counted - Min(counted, halo->runs_size);
}

static size_t
hidden_in_step(const Step *step)
{
    if (step == NULL)
        return 0;
    return hidden_size(step->region) + hidden_size(step->outside) + hidden_in_step(step->avoiding);
}

static size_t
checked_size(const Step *step)
{
    step_validate(step);

    size_t size = stored_size(step);
    size_t counted = size + hidden_in_step(step);

    if (has_more(step) && counted > MAX_FORMAT_2_SIZE)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a step with \"%s\" can take at most %zu bytes, but this one takes %zu",
                       part_name(step->parts & ~FORMAT_1_PARTS), MAX_FORMAT_2_SIZE, counted));
    return size;
}

/* Checks a step and stores it. */
Datum
step_datum(const Step *step)
{
    size_t size = checked_size(step);
    StoredStep *stored = palloc(size);

    store(step, stored, size);
    return PointerGetDatum(stored);
}

static Size
expanded_size(ExpandedObjectHeader *header)
{
    return stored_size(&((ExpandedStep *) header)->step);
}

static void
flatten(ExpandedObjectHeader *header, void *result, Size size)
{
    store(&((ExpandedStep *) header)->step, result, size);
}

/*
 * Checks a step and hands it on without copying its parts, so it lasts only as long as they do.
 * That is all that a function's result must: whoever keeps a read-only expanded datum flattens it.
 */
Datum
step_expanded_datum(const Step *step)
{
    static const ExpandedObjectMethods methods = {expanded_size, flatten};
    ExpandedStep *expanded = palloc(sizeof(ExpandedStep));

    checked_size(step);
    EOH_init_header(&expanded->header, &methods, CurrentMemoryContext);
    expanded->step = *step;
    return EOHPGetRODatum(&expanded->header);
}

/* Steps over `size` bytes, and returns their start or NULL if there are none. */
static const void *
take(const char **from, size_t size)
{
    const char *start = *from;

    *from += size;
    return size > 0 ? start : NULL;
}

static const Region *
take_region(const char **from, size_t size)
{
    return size > 0 ? region_of_datum(PointerGetDatum(take(from, size))) : NULL;
}

static Labels
take_labels(const char **from, uint32 count)
{
    Text *texts = count > 0 ? palloc(count * sizeof(Text)) : NULL;

    for (uint32 i = 0; i < count; i++)
    {
        uint16 size;

        memcpy(&size, *from, sizeof(size));
        texts[i] = (Text){*from + sizeof(size), size};
        *from += sizeof(size) + size;
    }
    return (Labels){texts, (int) count};
}

/* Takes apart a step or a window. The result points into the datum or its detoasted copy. */
Step
step_of_datum(Datum datum)
{
    static const StoredMore nothing_more;

    if (VARATT_IS_EXTERNAL_EXPANDED(DatumGetPointer(datum)))
        return ((const ExpandedStep *) DatumGetEOHP(datum))->step;

    const StoredStep *stored = memo_detoast(datum);
    const char *from = (const char *) (stored + 1);

    if (stored->format != 1)
        check_format("irwi_step", stored->format, LATEST_FORMAT);

    const StoredMore *more = stored->format == 1 ? &nothing_more : take(&from, sizeof(StoredMore));
    Step step = {.parts = stored->parts | stored->more_parts << 8,
                 .period = {stored->period_shape, stored->lower, stored->upper},
                 .within = stored->within,
                 .max_break = more->max_break,
                 .lasting = more->lasting,
                 .after = more->after};

    step.region = take_region(&from, stored->region_size);
    step.outside = take_region(&from, more->outside_size);
    step.times = (Periods){take(&from, more->time_count * sizeof(Period)), (int) more->time_count};
    if (more->avoiding_size > 0)
        step.avoiding = step_copy(step_of_datum(PointerGetDatum(take(&from, more->avoiding_size))));
    step.labels = take_labels(&from, stored->label_count);
    step.except_labels = take_labels(&from, more->except_label_count);
    return step;
}
