#include "core/volume.h"

static int
compare_doubles(const void *a, const void *b)
{
    return COMPARE(*(const double *) a, *(const double *) b);
}

static int
compare_starts(const void *a, const void *b)
{
    return COMPARE(((const Cell *) a)->low[AXES - 1], ((const Cell *) b)->low[AXES - 1]);
}

/* The length that cells, sorted by their start, cover along the last axis. */
static double
union_length(const Cell *const *cells, int count)
{
    double length = 0, reached = -INFINITY;

    for (int i = 0; i < count; i++)
    {
        double high = cells[i]->high[AXES - 1];

        length += Max(high - Max(cells[i]->low[AXES - 1], reached), 0);
        reached = Max(reached, high);
    }
    return length;
}

/* Sweeps along an axis. Between two neighbouring faces, the cross-section does not change. */
static double
union_volume(const Cell *const *cells, int count, int axis)
{
    if (axis == AXES - 1)
        return union_length(cells, count);

    int face_count = 0;
    double *faces = palloc(count * sizeof(double[2]));
    const Cell **section = palloc(count * sizeof(const Cell *));
    double volume = 0;

    for (int i = 0; i < count; i++)
    {
        faces[face_count++] = cells[i]->low[axis];
        faces[face_count++] = cells[i]->high[axis];
    }
    qsort(faces, face_count, sizeof(double), compare_doubles);
    for (int face = 1; face < face_count; face++)
    {
        double from = faces[face - 1], to = faces[face];
        int held = 0;

        for (int i = 0; i < count && from < to; i++)
            if (cells[i]->low[axis] <= from && to <= cells[i]->high[axis])
                section[held++] = cells[i];
        if (held > 0)
            volume += (to - from) * union_volume(section, held, axis + 1);
    }
    pfree(faces);
    pfree(section);
    return volume;
}

/* d: the volume of the union over the sum of the volumes. 1 means no overlap; NaN, no volume. */
double
overlap_measure(const Mbb *boxes, int count)
{
    Cell *cells = palloc(count * sizeof(Cell));
    const Cell **sorted = palloc(count * sizeof(const Cell *));
    Mbb around = MBB_EMPTY;
    double sum = 0;
    int kept = 0;

    for (int i = 0; i < count; i++)
        mbb_extend(&around, &boxes[i]);

    Frame frame = frame_around(&around);

    for (int i = 0; i < count; i++)
        if (!mbb_is_empty(&boxes[i]))
            cells[kept++] = frame_cell(&frame, &boxes[i]);
    qsort(cells, kept, sizeof(Cell), compare_starts);
    for (int i = 0; i < kept; i++)
    {
        const Cell *cell = sorted[i] = &cells[i];

        sum += (cell->high[0] - cell->low[0]) * (cell->high[1] - cell->low[1]) *
               (cell->high[2] - cell->low[2]);
    }

    double measure = sum > 0 ? union_volume(sorted, kept, 0) / sum : NAN;

    pfree(cells);
    pfree(sorted);
    return measure > 1 ? 1 : measure;
}
