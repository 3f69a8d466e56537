#include "pattern/order.h"

#include "miscadmin.h"

static void
times_close(Times *times)
{
    if (times->has_open)
        spool_append(&times->spool, &times->open, sizeof(Span));
    times->has_open = false;
}

static void
times_add(Times *times, Span span)
{
    if (span_is_empty(span) || (times->has_open && span_absorb(&times->open, span)))
        return;
    times_close(times);
    times->open = span;
    times->has_open = true;
}

static void
times_clear(Times *times)
{
    spool_clear(&times->spool);
    times->has_open = false;
}

static uint64
times_count(const Times *times)
{
    return times->spool.size / sizeof(Span);
}

static Span
times_get(Times *times, uint64 i)
{
    Span span;

    spool_read(&times->spool, i * sizeof(Span), &span, sizeof(Span));
    return span;
}

void
order_begin(OrderTest *test, Steps steps, size_t memory)
{
    *test = (OrderTest){.steps = steps, .times = palloc0(steps.count * sizeof(Times))};
    memory /= steps.count + 1;
    spool_init(&test->scratch.spool, memory);
    for (int step = 0; step < steps.count; step++)
        spool_init(&test->times[step].spool, memory);
}

/* A step's spans must come in the order of their starts. They may overlap. */
void
order_add(OrderTest *test, int step, Span span)
{
    times_add(&test->times[step], span);
}

/* Keeps of a step's times those that lie at one of the given distances after the other's. */
static void
keep_reachable(OrderTest *test, int step, int other_step, Span distances)
{
    Times *own = &test->times[step], *other = &test->times[other_step];

    times_clear(&test->scratch);
    for (uint64 i = 0, j = 0; i < times_count(own) && j < times_count(other);)
    {
        Span span = times_get(own, i), reach = span_shift(times_get(other, j), distances);

        CHECK_FOR_INTERRUPTS();
        times_add(&test->scratch, span_intersection(span, reach));
        if (span.last <= reach.last)
            i++;
        else
            j++;
    }
    times_close(&test->scratch);

    Times kept = test->scratch;

    test->scratch = *own;
    *own = kept;
}

/* Returns whether the trajectory matches. If so, only the times of complete matches are left. */
bool
order_solve(OrderTest *test)
{
    for (int step = 0; step < test->steps.count; step++)
    {
        times_close(&test->times[step]);
        if (step > 0)
            keep_reachable(test, step, step - 1, step_delay(&test->steps.steps[step]));
        if (times_count(&test->times[step]) == 0)
            return false;
    }
    for (int step = test->steps.count - 1; step > 0; step--)
        keep_reachable(test, step - 1, step, span_reverse(step_delay(&test->steps.steps[step])));
    return true;
}

Moment
order_earliest(OrderTest *test, int step)
{
    return times_get(&test->times[step], 0).first;
}

/* Whether some time in a span is part of a complete match. */
bool
order_includes(OrderTest *test, int step, Span span)
{
    Times *times = &test->times[step];
    uint64 low = 0, high = times_count(times);

    while (low < high)
    {
        uint64 middle = low + (high - low) / 2;

        if (times_get(times, middle).last < span.first)
            low = middle + 1;
        else
            high = middle;
    }
    return low < times_count(times) && times_get(times, low).first <= span.last;
}

/* Makes ready for the next trajectory. */
void
order_reset(OrderTest *test)
{
    for (int step = 0; step < test->steps.count; step++)
        times_clear(&test->times[step]);
}

void
order_end(OrderTest *test)
{
    spool_free(&test->scratch.spool);
    for (int step = 0; step < test->steps.count; step++)
        spool_free(&test->times[step].spool);
}
