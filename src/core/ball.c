#include "core/ball.h"

#include "core/chord.h"

/* More than the rounding of all chords and sums in a bound: 6 micrometres. */
#define ROUNDING 1e-12

/* Each side of a split gets at least this share. */
#define LEAST_SHARE 0.3

float
radius_at_least(double length)
{
    float radius = (float) length;

    return radius < length ? nextafterf(radius, INFINITY) : radius;
}

/* The Fréchet distance of the sketches, from the whole table, a row at a time. */
double
ball_center_distance(const Ball *a, const Ball *b)
{
    double row[BALL_MAX_SPOTS];

    if (a->count == 0 || b->count == 0)
        return a->count == b->count ? 0 : INFINITY;
    for (int j = 0; j < b->count; j++)
        row[j] = INFINITY;
    for (int i = 0; i < a->count; i++)
    {
        double diagonal = i == 0 ? 0 : INFINITY;
        double left = INFINITY;

        for (int j = 0; j < b->count; j++)
        {
            double squared = chord_squared(&a->spots[i], &b->spots[j]);
            double above = Min(diagonal, row[j]);
            double before = Min(above, left);

            diagonal = row[j];
            left = Max(squared, before);
            row[j] = left;
        }
    }
    return sqrt(row[b->count - 1]);
}

static double
end_distance(const Ball *a, const Ball *b)
{
    double start = chord_squared(&a->spots[0], &b->spots[0]);
    double end = chord_squared(&a->spots[a->count - 1], &b->spots[b->count - 1]);

    return sqrt(Max(start, end));
}

/* No trajectory in one ball is nearer to one in the other. */
double
ball_least_meters(const Ball *a, const Ball *b)
{
    if (a->count == 0 || b->count == 0)
        return INFINITY;

    double by_ends = end_distance(a, b) - a->end_radius - b->end_radius;
    double by_sketches = ball_center_distance(a, b) - a->radius - b->radius;

    return fmax(fmax(by_ends, by_sketches) - ROUNDING, 0) * CHORD_LEAST_METERS;
}

/* The ball with the center of one that holds all. */
static Ball
widened(const Ball *center, const Ball *balls, int count)
{
    Ball wide = *center;

    for (const Ball *ball = balls; ball < balls + count; ball++)
        if (ball != center && ball->count > 0)
        {
            double reach = ball_center_distance(center, ball) + ball->radius;
            double end_reach = end_distance(center, ball) + ball->end_radius;

            wide.radius = fmaxf(wide.radius, radius_at_least(reach));
            wide.end_radius = fmaxf(wide.end_radius, radius_at_least(end_reach));
        }
    return wide;
}

/* The smallest ball that holds all and has the center of one of them; of equals, the first. */
Ball
ball_around(const Ball *balls, int count)
{
    Ball best = {0};

    for (int i = 0; i < count; i++)
    {
        if (balls[i].count == 0 || (best.count > 0 && balls[i].radius >= best.radius))
            continue;

        Ball wide = widened(&balls[i], balls, count);

        if (best.count == 0 || wide.radius < best.radius)
            best = wide;
    }
    return best;
}

/* Balls without spots count as nearest, so that they never become seeds. */
static const Ball *
furthest_from(const Ball *from, const Ball *balls, int count)
{
    const Ball *furthest = from;
    double greatest = -1;

    for (const Ball *ball = balls; ball < balls + count; ball++)
    {
        double distance = ball->count == 0 ? -1 : ball_center_distance(from, ball);

        if (distance > greatest)
        {
            greatest = distance;
            furthest = ball;
        }
    }
    return furthest;
}

/* How much nearer a ball is to the right seed than to the left. */
typedef struct Leaning
{
    double amount;
    int ball;
} Leaning;

static int
compare_leanings(const void *a, const void *b)
{
    return COMPARE(((const Leaning *) a)->amount, ((const Leaning *) b)->amount);
}

/* Takes two balls that are far apart as seeds. Each ball goes to the nearer, if there is room. */
void
balls_split(const Ball *balls, int count, bool *goes_right)
{
    const Ball *left = furthest_from(balls, balls, count);
    const Ball *right = furthest_from(left, balls, count);
    Leaning *leanings = palloc(count * sizeof(Leaning));
    int fewest = (int) ceil(count * LEAST_SHARE);
    int lefts = 0, rights = 0;

    for (int i = 0; i < count; i++)
    {
        leanings[i] = (Leaning){0, i};
        if (balls[i].count > 0)
            leanings[i].amount =
                ball_center_distance(left, &balls[i]) - ball_center_distance(right, &balls[i]);
        lefts += leanings[i].amount < 0;
        rights += leanings[i].amount > 0;
    }
    qsort(leanings, count, sizeof(Leaning), compare_leanings);

    /* Those that lean to neither side are shared out. */
    int cut = Min(Max((lefts + count - rights) / 2, fewest), count - fewest);

    for (int i = 0; i < count; i++)
        goes_right[leanings[i].ball] = i >= cut;
    pfree(leanings);
}
