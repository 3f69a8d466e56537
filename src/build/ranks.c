#include "build/ranks.h"

#include "core/curve.h"

/* A reservoir sample whose dice depend on the count alone, so builds repeat. */
void
ranks_add(Ranks *ranks, const Entry *entry)
{
    ranks->seen++;

    uint64 place =
        ranks->count < RANK_SAMPLES ? (uint64) ranks->count++ : scramble(ranks->seen) % ranks->seen;

    for (int axis = 0; axis < AXES && place < RANK_SAMPLES; axis++)
        ranks->centres[axis][place] = entry_centre(entry, axis);
}

static int
compare_centres(const void *a, const void *b)
{
    return COMPARE(*(const uint64 *) a, *(const uint64 *) b);
}

void
ranks_finish(Ranks *ranks)
{
    for (int axis = 0; axis < AXES; axis++)
        qsort(ranks->centres[axis], ranks->count, sizeof(uint64), compare_centres);
}

/* From 0 to 1, in straight lines between the samples. */
static double
rank_of(const uint64 *sorted, int count, uint64 centre)
{
    int low = 0;

    if (count < 2 || centre <= sorted[0])
        return 0;
    if (centre >= sorted[count - 1])
        return 1;
    for (int rest = count; rest > 1; rest -= rest / 2)
        low += sorted[low + rest / 2] <= centre ? rest / 2 : 0;
    return (low + (double) (centre - sorted[low]) / (double) (sorted[low + 1] - sorted[low])) /
           (count - 1);
}

void
ranks_cell(const Ranks *ranks, const Entry *entry, uint32 cell[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        cell[axis] =
            (uint32) (rank_of(ranks->centres[axis], ranks->count, entry_centre(entry, axis)) *
                      (double) low_bits(CURVE_BITS));
}

void
grain_add(Grain *grain, const Ranks *ranks, const Entry *entry)
{
    const Mbb *mbb = &entry->mbb;
    uint64 lows[] = {double_key(mbb->rect.xmin), double_key(mbb->rect.ymin), time_key(mbb->tmin)};
    uint64 highs[] = {double_key(mbb->rect.xmax), double_key(mbb->rect.ymax), time_key(mbb->tmax)};

    if (mbb_is_empty(mbb))
        return;
    grain->count++;
    for (int axis = 0; axis < AXES; axis++)
        grain->widths[axis] += rank_of(ranks->centres[axis], ranks->count, highs[axis]) -
                               rank_of(ranks->centres[axis], ranks->count, lows[axis]);
}

/*
 * Into how many slabs to cut x and y each, for so many tiles. Time gets the rest.
 *
 * All axes are cut alike until `fineness` slabs are as wide as an entry. Thinner ones would mostly
 * overlap, so from there on only time is cut further, while that is of use. Otherwise tiles would
 * last ever longer as a table grows, and a query for one hour would meet ever more of them.
 */
double
grain_space_cuts(const Grain *grain, double tiles, double fineness)
{
    double alike = cbrt(Max(tiles, 1));
    double space_width = sqrt(grain->widths[0] * grain->widths[1]);

    if (!(space_width > 0))
        return alike;

    double useful_in_space = fineness * (double) grain->count / space_width;
    double left_by_time = sqrt(tiles * grain->widths[2] / (double) grain->count / fineness);

    return Min(alike, Max(useful_in_space, left_by_time));
}
