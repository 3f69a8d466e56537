#include "harness.h"

#include "core/volume.h"

#define SIDE 6

TEST(overlap_measure_matches_counting_cubes, 2000)
{
    Mbb boxes[12];
    int count = random_between(1, lengthof(boxes)), covered = 0, sum = 0;

    for (int i = 0; i < count; i++)
        boxes[i] = one_in(10) ? MBB_EMPTY : grid_mbb(SIDE);
    for (int at = 0; at < SIDE * SIDE * SIDE; at++)
    {
        int x = at % SIDE, y = at / SIDE % SIDE, t = at / SIDE / SIDE, layers = 0;

        for (int i = 0; i < count; i++)
            layers += mbb_covers(&boxes[i], &(Mbb){{x, y, x + 1, y + 1}, t, t + 1});
        covered += layers > 0;
        sum += layers;
    }
    if (sum == 0)
        CHECK(isnan(overlap_measure(boxes, count)));
    else
        CHECK_CLOSE(overlap_measure(boxes, count), (double) covered / sum);
}
