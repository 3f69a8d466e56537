/* irwi_step and irwi_window. A window is stored as a step without labels and `within`. */
#ifndef IRWI_TYPES_STEP_H
#define IRWI_TYPES_STEP_H

#include "compat.h"

#include "core/window.h"
#include "util/interner.h"

#define MAX_STEPS 64
#define MAX_STEP_LABELS 100000
#define MAX_LABEL_SIZE 2000

/* The bits of `parts`. They are also in the stored and binary forms. */
#define STEP_REGION 0x01
#define STEP_PERIOD 0x02
#define STEP_LABELS 0x04
#define STEP_WITHIN 0x08

/* The bits of a period's `shape`, likewise. */
#define PERIOD_EMPTY 0x01
#define PERIOD_HAS_LOWER 0x02
#define PERIOD_HAS_UPPER 0x04
#define PERIOD_LOWER_OPEN 0x08
#define PERIOD_UPPER_OPEN 0x10

typedef struct Period
{
    uint8 shape;
    int64 lower;
    int64 upper;
} Period;

/* A step taken apart. What `parts` does not name is zero. */
typedef struct Step
{
    uint8 parts;
    const Region *region;
    Period period;
    const Text *labels;
    int label_count;
    int64 within; /* microseconds */
} Step;

typedef struct Steps
{
    Step *steps;
    int count;
} Steps;

/* How long after the step before it a step may be met. */
static inline Span
step_delay(const Step *step)
{
    return (Span){TICK, step->parts & STEP_WITHIN ? moment_at(step->within) : FOREVER};
}

extern Datum step_datum(const Step *step);
extern Step step_of_datum(Datum datum);
extern Steps steps_of_step(Datum datum);
extern Steps steps_of_array(Datum datum);
extern Window step_window(const Step *step);
extern int64 interval_microseconds(Datum interval, const char *name);
extern void check_label_size(Text label);

#endif
