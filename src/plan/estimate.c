/* Trying steps on the sample of segments, or on the sketches of trajectories. */
#include "plan/estimate.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "miscadmin.h"

#include "plan/meeting.h"
#include "types/segment.h"

/* With fewer hits a sample needs help; with this many, reading on would add little. */
#define FEW_HITS 10
#define ENOUGH_HITS 100

/* For trajectories without sketches. */
#define DEFAULT_BYTES 4000
#define BYTES_PER_UNIT 16

/* That each further step is met too, and in order. */
#define NEXT_STEP_CHANCE 0.5

/* How many of a sample meet a step along each axis alone. */
typedef struct Margins
{
    double x;
    double y;
    double t;
    double labels;
} Margins;

/* NULL if there are none, or if they could tell the user of rows that are hidden. */
HeapTuple
readable_statistics(VariableStatData *column, Oid function)
{
    return HeapTupleIsValid(column->statsTuple) && statistic_proc_security_check(column, function)
               ? column->statsTuple
               : NULL;
}

static double
not_null_share(HeapTuple statistics)
{
    return HeapTupleIsValid(statistics)
               ? 1 - ((Form_pg_statistic) GETSTRUCT(statistics))->stanullfrac
               : 1;
}

/* Of a step's region and period, without statistics. */
static double
default_share(const Guess *guess)
{
    if (mbb_is_empty(&guess->bounds))
        return 0;
    return (guess->parts & STEP_REGION ? DEFAULT_REGION_SHARE : 1) *
           (guess->parts & TIME_PARTS ? DEFAULT_PERIOD_SHARE : 1);
}

/*
 * The share of a sample that was hit. Of few hits, what is `likely` as far as they allow it; a
 * single one may be luck.
 */
static double
settle_share(double hits, int count, double likely)
{
    if (hits >= FEW_HITS)
        return hits / count;
    return Min(Max(likely, (hits - 1) / 2 / count), Min((1.5 * hits + 1) / count, 1));
}

static void
count_margins(Margins *margins, const Guess *guess, const Mbb *mbb)
{
    const Mbb *bounds = &guess->bounds;

    margins->x += mbb->rect.xmin <= bounds->rect.xmax && bounds->rect.xmin <= mbb->rect.xmax;
    margins->y += mbb->rect.ymin <= bounds->rect.ymax && bounds->rect.ymin <= mbb->rect.ymax;
    margins->t += mbb->tmin <= bounds->tmax && bounds->tmin <= mbb->tmax;
}

/* As if the axes were independent. One that nothing meets counts as half a hit. */
static double
likely_share(const Margins *margins, int count)
{
    return Max(margins->x, 0.5) / count * Max(margins->y, 0.5) / count * Max(margins->t, 0.5) /
           count * Max(margins->labels, 0.5) / count;
}

/* The share of a column's rows in a step's region and period. `statistics` may be NULL. */
double
share_of_segments(HeapTuple statistics, Guess *guess)
{
    AttStatsSlot sample;

    if (!segment_sample_of(statistics, &sample))
        return default_share(guess);

    Margins margins = {.labels = sample.nvalues};
    double hits = 0;

    for (int i = 0; i < sample.nvalues; i++)
    {
        Mbb mbb = segment_mbb(DatumGetSegment(sample.values[i]));

        count_margins(&margins, guess, &mbb);
        hits += meet_box(guess, &mbb).chance;
    }

    double share = settle_share(hits, sample.nvalues, likely_share(&margins, sample.nvalues));

    free_attstatsslot(&sample);
    return share * not_null_share(statistics) *
           (guess->unknown & STEP_REGION ? guess->side * guess->side : 1) *
           (guess->unknown & TIME_PARTS ? DEFAULT_PERIOD_SHARE : 1);
}

static double
likely_rows(const Sketches *sketches, const Guess *guess)
{
    const Sketch *sketch = sketches_first(sketches);
    Margins margins = {0};

    for (int i = 0; i < sketches->count; i++, sketch = sketch_next(sketch))
    {
        count_margins(&margins, guess, &sketch->mbb);
        margins.labels +=
            guess->labels == NULL || sketch->is_outline || labels_taken(sketch, guess) != 0;
    }
    return likely_share(&margins, sketches->count);
}

static void
estimate_by_sketches(const Sketches *sketches, Guesses guesses, Estimate *estimate)
{
    const Sketch *sketch = sketches_first(sketches);
    double hits = 0, units = 0, rarest = 1;
    int count = 0;

    for (; count < sketches->count && hits < ENOUGH_HITS; count++, sketch = sketch_next(sketch))
    {
        hits += try_sketch(sketch, guesses, &sketches->extent, estimate->steps);
        units += sketch->units;
    }
    for (int i = 0; i < guesses.count; i++)
    {
        StepShares *shares = &estimate->steps[i];
        bool needs_help = shares->rows < FEW_HITS && !(guesses.steps[i].unknown & UNIT_PARTS);
        double likely =
            needs_help ? likely_rows(sketches, &guesses.steps[i]) : shares->rows / count;

        shares->rows = settle_share(shares->rows, count, likely);
        shares->units /= Max(units, 1);
        rarest = Min(rarest, shares->rows);
    }

    /* Where only the order or the combination is rare, the hits are all that is known. */
    double likely = rarest * count < FEW_HITS ? rarest * pow(NEXT_STEP_CHANCE, guesses.count - 1)
                                              : Max(hits, 0.5) / count;

    estimate->matching = Min(settle_share(hits, count, likely), rarest);
    estimate->units = sketches->mean_units;
    estimate->bytes = sketches->mean_bytes;
}

/* The width is no secret. That of a value stored out of line says nothing, though. */
static void
estimate_by_default(HeapTuple statistics, Guesses guesses, Estimate *estimate)
{
    int width =
        HeapTupleIsValid(statistics) ? ((Form_pg_statistic) GETSTRUCT(statistics))->stawidth : 0;

    estimate->bytes = width > sizeof(Mbb) ? width : DEFAULT_BYTES;
    estimate->units = estimate->bytes / BYTES_PER_UNIT;
    estimate->matching = 1;
    for (int i = 0; i < guesses.count; i++)
    {
        const Guess *guess = &guesses.steps[i];
        bool asks_labels = guess->parts & STEP_LABELS;
        double share = default_share(guess);

        estimate->steps[i] = (StepShares){share * (asks_labels ? DEFAULT_LABELLED_ROWS : 1),
                                          share * (asks_labels ? DEFAULT_LABEL_SHARE : 1)};
        estimate->matching = Min(estimate->matching, estimate->steps[i].rows);
    }
    estimate->matching *= pow(NEXT_STEP_CHANCE, guesses.count - 1);
}

/*
 * Without steps, only sizes. A sketch is the outline of one row, which estimates would give away,
 * so not even a leakproof function opens the sketches to a user from whom rows are hidden.
 */
void
estimate_trajectories(VariableStatData *column, Guesses guesses, Estimate *estimate)
{
    const Sketches *sketches = sketches_of(readable_statistics(column, InvalidOid));

    memset(estimate, 0, sizeof(Estimate));
    estimate->rows = column->rel != NULL ? column->rel->tuples : 0;
    if (sketches != NULL)
        estimate_by_sketches(sketches, guesses, estimate);
    else
        estimate_by_default(column->statsTuple, guesses, estimate);
    estimate->matching *= guesses.count > 0 ? not_null_share(column->statsTuple) : 0;
}
