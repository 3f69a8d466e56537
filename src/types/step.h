/* irwi_step and irwi_window. A window is stored as a step with at most a region and a period. */
#ifndef IRWI_TYPES_STEP_H
#define IRWI_TYPES_STEP_H

#include "compat.h"

#include "core/period.h"
#include "core/window.h"
#include "util/interner.h"

#define MAX_STEPS 64
#define MAX_STEP_LABELS 100000
#define MAX_STEP_PERIODS 1000000
#define MAX_LABEL_SIZE 2000

/* The bits of `parts`, also when stored or sent, in the order of irwi_step's arguments. */
#define STEP_REGION 0x0001
#define STEP_PERIOD 0x0002
#define STEP_LABELS 0x0004
#define STEP_WITHIN 0x0008
#define STEP_OUTSIDE 0x0010
#define STEP_EXCEPT_LABELS 0x0020
#define STEP_TIMES 0x0040
#define STEP_MAX_BREAK 0x0080
#define STEP_LASTING 0x0100
#define STEP_AFTER 0x0200
#define STEP_AVOIDING 0x0400
#define STEP_DIRECTLY 0x0800
#define STEP_AT_START 0x1000
#define STEP_AT_END 0x2000
#define STEP_PART_COUNT 14

#define WINDOW_PARTS (STEP_REGION | STEP_PERIOD)
/* A step with no others has format 1, stored and binary, which version 1.0 can read. */
#define FORMAT_1_PARTS (WINDOW_PARTS | STEP_LABELS | STEP_WITHIN)
/* Those that a single unit can be tested against. */
#define UNIT_PARTS (WINDOW_PARTS | STEP_LABELS | STEP_OUTSIDE | STEP_EXCEPT_LABELS | STEP_TIMES)
/* Those that say when a step holds. */
#define HOLDING_PARTS (UNIT_PARTS | STEP_MAX_BREAK)
#define ALL_PARTS ((1 << STEP_PART_COUNT) - 1)

typedef struct Labels
{
    const Text *texts;
    int count;
} Labels;

/* A step taken apart. What `parts` does not name is zero. Intervals are in microseconds. */
typedef struct Step
{
    uint16 parts;
    const Region *region;
    Period period;
    Labels labels;
    int64 within;
    const Region *outside;
    Labels except_labels;
    Periods times;
    int64 max_break;
    int64 lasting;
    int64 after;
    const struct Step *avoiding;
} Step;

typedef struct Steps
{
    Step *steps;
    int count;
} Steps;

typedef enum PartKind
{
    PART_REGION,
    PART_PERIOD,
    PART_LABELS,
    PART_INTERVAL,
    PART_PERIODS,
    PART_STEP,
    PART_FLAG /* its bit is all there is */
} PartKind;

typedef struct StepPart
{
    const char *name;
    PartKind kind;
    size_t offset; /* of its field in a Step */
} StepPart;

/* By bit number. */
extern const StepPart step_parts[STEP_PART_COUNT];

static inline void *
step_field(const Step *step, const StepPart *part)
{
    return (char *) step + part->offset;
}

/* The name of the first of some parts. */
static inline const char *
part_name(uint16 parts)
{
    return step_parts[__builtin_ctz(parts)].name;
}

/* In step.c. */
extern Step *step_copy(Step step);
extern void step_validate(const Step *step);
extern Periods checked_times(Periods times);
extern Window step_window(const Step *step);
extern void check_label_size(Text label);
extern void check_period_count(int64 count);

/* In step_arguments.c. */
extern int64 interval_microseconds(Datum interval, const char *name);
extern Period period_of_range(Datum range);

/* In step_stored.c. */
extern Datum step_datum(const Step *step);
extern Datum step_expanded_datum(const Step *step);
extern Step step_of_datum(Datum datum);

/* In steps.c. */
extern Steps steps_of_step(Datum datum);
extern Steps steps_of_array(Datum datum);

#endif
