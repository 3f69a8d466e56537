#include "pattern/pattern.h"

static Rule
rule_of(const Step *step)
{
    return (Rule){.lasting = step->parts & STEP_LASTING ? moment_at(step->lasting) : NO_LASTING,
                  .after = moment_at(step->after),
                  .within = step->parts & STEP_WITHIN ? moment_at(step->within) : FOREVER,
                  .avoids = step->parts & STEP_AVOIDING,
                  .directly = step->parts & STEP_DIRECTLY};
}

static void
set_condition(Pattern *pattern, int condition, const Step *step)
{
    pattern->steps[condition] = step;
    pattern->conditions[condition] = (Condition){
        .window = step_window(step),
        .outside = step->outside,
        .times = step->times,
        .max_break = step->parts & STEP_MAX_BREAK ? moment_at(step->max_break) : NO_BREAK};
}

/* It points into the steps. */
Pattern *
pattern_create(Steps steps)
{
    static const Step any_unit;
    Pattern *pattern = palloc0(sizeof(Pattern));
    Rule *rules = palloc(steps.count * sizeof(Rule));
    Order *order = &pattern->order;

    *order = (Order){.rules = rules,
                     .count = steps.count,
                     .at_start = steps.steps[0].parts & STEP_AT_START,
                     .at_end = steps.steps[steps.count - 1].parts & STEP_AT_END};
    pattern->steps = palloc0(condition_count(order) * sizeof(Step *));
    pattern->conditions = palloc(condition_count(order) * sizeof(Condition));
    for (int i = 0; i < steps.count; i++)
    {
        const Step *step = &steps.steps[i];

        rules[i] = rule_of(step);
        pattern->parts |= step->parts;
        set_condition(pattern, i, step);
        if (step->avoiding != NULL)
            set_condition(pattern, avoided_condition(order, i), step->avoiding);
    }
    if (order_uses(order, any_unit_condition(order)))
        set_condition(pattern, any_unit_condition(order), &any_unit);
    return pattern;
}

/* The pattern without its spoiling parts. Whatever matches the pattern matches this. */
const Pattern *
pattern_relaxed(const Pattern *pattern)
{
    Pattern *relaxed = memcpy(palloc(sizeof(Pattern)), pattern, sizeof(Pattern));
    int count = pattern->order.count;
    Rule *rules = memcpy(palloc(count * sizeof(Rule)), pattern->order.rules, count * sizeof(Rule));

    for (int step = 0; step < count; step++)
        rules[step].avoids = false;
    relaxed->order = (Order){.rules = rules, .count = count};
    relaxed->parts &= ~SPOILING_PARTS;
    return relaxed;
}

/* The step on whose account a condition is tested. */
int
pattern_step_of(const Pattern *pattern, int condition)
{
    const Order *order = &pattern->order;

    if (condition == any_unit_condition(order))
        return order->at_start ? 0 : order->count - 1;
    return condition % order->count;
}

/* As order_trim, but for the times of the units that matter: a break needs those on both sides. */
void
pattern_trim(const Pattern *pattern, Span *windows)
{
    order_trim(&pattern->order, windows);
    for (int step = 0; step < pattern->order.count; step++)
    {
        Moment margin = pattern->conditions[step].max_break + ONE_MICROSECOND;

        if (pattern->conditions[step].max_break != NO_BREAK)
            windows[step] = span_shift(windows[step], (Span){-margin, margin});
    }
}
