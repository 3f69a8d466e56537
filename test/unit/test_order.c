/*
 * The order test and occurrences, against trying all times on a fine grid.
 *
 * Sets of times consist of cells: the whole microseconds, and the open intervals between them. All
 * distances are whole, so a match in continuous time has a counterpart on a grid that has a point
 * in each interval for every start and end of a stretch.
 */
#include "harness.h"

#include "pattern/occurrence.h"

#define MOST_STEPS 3
#define LENGTH 9
#define CELLS (2 * LENGTH + 1)
#define FINE (2 * MOST_STEPS + 1)
#define POINTS (LENGTH * FINE + 1)
#define CONDITIONS (2 * MOST_STEPS + 1)

static Rule rules[MOST_STEPS];
static Order order;
static bool holds[CONDITIONS][CELLS];

/* The points at which each step can start and end in a match. */
typedef struct Matches
{
    bool starts[MOST_STEPS][POINTS];
    bool ends[MOST_STEPS][POINTS];
} Matches;

static int
cell_of(int point)
{
    return 2 * (point / FINE) + (point % FINE != 0);
}

static Span
cell_span(int cell)
{
    Moment start = moment_at(cell / 2);

    return cell % 2 == 0 ? (Span){start, start}
                         : (Span){start + TICK, start + ONE_MICROSECOND - TICK};
}

static int
in_points(Moment distance)
{
    return distance == FOREVER ? POINTS : (int) moment_floor(distance) * FINE;
}

static void
random_cells(bool *cells)
{
    int stickiness = random_between(2, 6);

    for (int cell = 0; cell < CELLS; cell++)
        cells[cell] = cell == 0 || one_in(stickiness) ? one_in(2) : cells[cell - 1];
}

static void
new_problem(void)
{
    order = (Order){rules, random_between(1, MOST_STEPS), one_in(6), one_in(6)};
    for (int step = 0; step < order.count; step++)
    {
        int within = random_between(1, 4);

        rules[step] =
            (Rule){.lasting = one_in(3) ? moment_at(random_between(0, 2)) : NO_LASTING,
                   .after = step > 0 && one_in(3) ? moment_at(random_between(0, within)) : 0,
                   .within = step > 0 && one_in(3) ? moment_at(within) : FOREVER,
                   .avoids = one_in(4),
                   .directly = step > 0 && one_in(4)};
        random_cells(holds[step]);
        random_cells(holds[avoided_condition(&order, step)]);
    }
    memset(holds[any_unit_condition(&order)], true, CELLS);
}

static bool
is_stretch(int step, int start, int end)
{
    if (rules[step].lasting == NO_LASTING ? start != end
                                          : end - start < in_points(rules[step].lasting))
        return false;
    for (int cell = cell_of(start); cell <= cell_of(end); cell++)
        if (!holds[step][cell])
            return false;
    return true;
}

/* From the end of the step before, or for the first step from before all times. */
static bool
may_follow(int step, int end, int start)
{
    const Rule *rule = &rules[step];
    int first_cell = step == 0 ? 0 : cell_of(end) + (end % FINE == 0);

    if (step > 0 && (start <= end || start - end < in_points(rule->after) ||
                     start - end > in_points(rule->within)))
        return false;
    for (int cell = first_cell; cell <= cell_of(start) - (start % FINE == 0); cell++)
        if ((rule->avoids && holds[avoided_condition(&order, step)][cell]) ||
            (rule->directly && !holds[step][cell] && !holds[step - 1][cell]))
            return false;
    return true;
}

static void
try_forwards(Matches *all, int least_start, int least_end, int greatest_end)
{
    memset(all, 0, sizeof(Matches));
    for (int step = 0; step < order.count; step++)
        for (int start = 0; start < POINTS; start++)
        {
            bool *possible = &all->starts[step][start], is_last = step == order.count - 1;

            *possible = step == 0 && start >= least_start && may_follow(0, 0, start) &&
                        (!order.at_start || start == 0);
            for (int end = 0; step > 0 && end < start && !*possible; end++)
                *possible = all->ends[step - 1][end] && may_follow(step, end, start);
            for (int end = start; *possible && end < POINTS; end++)
                all->ends[step][end] |= is_stretch(step, start, end) &&
                                        (!is_last || (end >= least_end && end <= greatest_end &&
                                                      (!order.at_end || end == POINTS - 1)));
        }
}

static bool
leads_on(const Matches *all, int step, int end)
{
    for (int start = end; start < POINTS; start++)
        if (all->starts[step + 1][start] && may_follow(step + 1, end, start))
            return true;
    return false;
}

static bool
has_end(const Matches *all, int step, int start)
{
    for (int end = start; end < POINTS; end++)
        if (all->ends[step][end] && is_stretch(step, start, end))
            return true;
    return false;
}

static void
try_all(Matches *all, int least_start, int least_end, int greatest_end)
{
    try_forwards(all, least_start, least_end, greatest_end);
    for (int step = order.count - 1; step >= 0; step--)
    {
        for (int end = 0; end < POINTS && step < order.count - 1; end++)
            all->ends[step][end] = all->ends[step][end] && leads_on(all, step, end);
        for (int start = 0; start < POINTS; start++)
            all->starts[step][start] = all->starts[step][start] && has_end(all, step, start);
    }
}

/* The first or last point of a set, or -1. */
static int
extreme(const bool *points, int direction)
{
    for (int i = direction > 0 ? 0 : POINTS - 1; i >= 0 && i < POINTS; i += direction)
        if (points[i])
            return i;
    return -1;
}

static Span
visit_around(int condition, int cell)
{
    int first = cell, last = cell;

    while (first > 0 && holds[condition][first - 1])
        first--;
    while (last < CELLS - 1 && holds[condition][last + 1])
        last++;
    return (Span){cell_span(first).first, cell_span(last).last};
}

/* Tells as little as a Timeline may, and checks that it is asked as one may be. */
typedef struct Miser
{
    Timeline timeline;
    int condition;
    Moment floor;
    Moment wanted;
    int first_cell;
} Miser;

static Miser misers[5 * MOST_STEPS + 1];
static int miser_count;

static bool
seek_grudgingly(Timeline *timeline, Moment floor, Moment wanted, Span *visit)
{
    Miser *miser = (Miser *) timeline;

    CHECK(floor >= miser->floor && wanted >= miser->wanted && floor <= wanted);
    miser->floor = floor;
    miser->wanted = wanted;
    for (int cell = miser->first_cell; cell < CELLS; cell++)
        if (holds[miser->condition][cell] && cell_span(cell).last >= wanted)
        {
            *visit = visit_around(miser->condition, cell);
            visit->first = Max(visit->first, floor);
            visit->last = cell_span(cell).last;
            return true;
        }
    return false;
}

/* Loses any number of cells, and suggests any time. */
static Moment
skip_anywhere(Timeline *timeline, Moment limit)
{
    ((Miser *) timeline)->first_cell += random_between(0, 3);
    return one_in(4) ? -FOREVER : moment_at(random_between(0, LENGTH));
}

static Timeline *
open_miser(History *history, int condition)
{
    CHECK(order_uses(&order, condition) && miser_count < (int) lengthof(misers));
    misers[miser_count] =
        (Miser){{seek_grudgingly, skip_anywhere}, condition, -FOREVER, -FOREVER, 0};
    return &misers[miser_count++].timeline;
}

static Moment
end_of_cells(History *history)
{
    return moment_at(LENGTH);
}

/* Holds a matcher against what trying has found. */
static void
check_matcher(const Matches *all)
{
    History history = {open_miser, end_of_cells};
    Matcher *matcher = matcher_create(&order, &history);
    bool matches = extreme(all->starts[0], 1) >= 0;

    miser_count = 0;
    CHECK(matcher_solve(matcher) == matches);
    for (int step = 0; step < order.count && matches; step++)
    {
        CHECK(matcher->stretches[step].start ==
              cell_span(cell_of(extreme(all->starts[step], 1))).first);
        CHECK(matcher->stretches[step].end ==
              cell_span(cell_of(extreme(all->ends[step], 1))).first);
    }
    pfree(matcher);
}

TEST(order_finds_the_earliest_match, 3000)
{
    Matches all;

    new_problem();
    try_all(&all, 0, 0, POINTS);
    check_matcher(&all);
}

TEST(order_needs_nothing_that_is_trimmed, 3000)
{
    Span windows[MOST_STEPS];
    Matches all;

    new_problem();
    try_all(&all, 0, 0, POINTS);
    for (int step = 0; step < order.count; step++)
    {
        windows[step] = SPAN_NONE;
        for (int cell = 0; cell < CELLS; cell++)
            if (holds[step][cell])
                windows[step] =
                    (Span){Min(windows[step].first, cell_span(cell).first), cell_span(cell).last};
    }
    order_trim(&order, windows);
    for (int step = 0; step < order.count; step++)
        for (int cell = 0; cell < CELLS; cell++)
            holds[step][cell] &= !span_is_empty(span_intersection(windows[step], cell_span(cell)));
    check_matcher(&all);
}

static bool
get_visit(Logbook *logbook, int condition, int64 index, Span *visit)
{
    for (int cell = 0; cell < CELLS; cell++)
        if (holds[condition][cell] && (cell == 0 || !holds[condition][cell - 1]) && index-- == 0)
        {
            *visit = visit_around(condition, cell);
            return true;
        }
    return false;
}

/* The points before which the next occurrence must not start and end. */
typedef struct Rest
{
    int start;
    int end;
} Rest;

static int
first_end(const Rest *rest)
{
    Matches all;

    try_all(&all, rest->start, rest->end, POINTS);
    return extreme(all.ends[order.count - 1], 1);
}

static void
check_occurrence(void *context, const Span *visits)
{
    Rest *rest = context;
    int end = first_end(rest), whole = end - end % FINE;
    Matches all;

    CHECK(end >= 0);
    try_all(&all, rest->start, end, end == whole ? end : whole + FINE - 1);
    for (int step = 0; step < order.count; step++)
    {
        Span latest = visit_around(step, cell_of(extreme(all.ends[step], -1)));

        CHECK(visits[step].first == latest.first && visits[step].last == latest.last);
    }
    rest->start = whole + 1;
    for (rest->end = end; rest->end < POINTS && holds[order.count - 1][cell_of(rest->end)];)
        rest->end++;
}

TEST(occurrences_end_first_and_start_last, 1500)
{
    Rest rest = {0, 0};

    new_problem();
    find_occurrences(&order, &(Logbook){get_visit}, check_occurrence, &rest);
    CHECK(first_end(&rest) < 0);
}
