/* The steps of a query, and what each may have in its place. */
#include "types/step.h"

#include "catalog/pg_type_d.h"
#include "utils/array.h"

#include "util/memo.h"

static void
refuse_parts(int number, uint16 parts, const char *reason)
{
    if (parts != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("step %d cannot have \"%s\"", number, part_name(parts)),
                errdetail("%s", reason));
}

static void
check_step(const Step *step, int number, int count)
{
    uint16 misplaced = step->avoiding != NULL ? step->avoiding->parts & ~HOLDING_PARTS : 0;

    if (number == 1)
        refuse_parts(number, step->parts & (STEP_WITHIN | STEP_AFTER | STEP_DIRECTLY),
                     "It is about the step before, and the first step has none.");
    else
        refuse_parts(number, step->parts & STEP_AT_START, "Only the first step can.");
    if (number < count)
        refuse_parts(number, step->parts & STEP_AT_END, "Only the last step can.");
    if ((step->parts & STEP_WITHIN) && step->after > step->within)
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("step %d cannot have an \"after\" that is longer than its \"within\"", number));
    if (misplaced != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("step %d cannot have \"%s\" inside its \"avoiding\"", number,
                       part_name(misplaced)),
                errdetail("A step that is avoided takes only the arguments that say when it holds: "
                          "region, outside, labels, except_labels, during, times and max_break."));
}

static Steps
steps_of_datums(const Datum *datums, int count)
{
    Steps steps = {palloc(count * sizeof(Step)), count};

    for (int i = 0; i < count; i++)
    {
        steps.steps[i] = step_of_datum(datums[i]);
        check_step(&steps.steps[i], i + 1, count);
    }
    return steps;
}

/* A query of one step or window. */
Steps
steps_of_step(Datum datum)
{
    return steps_of_datums(&datum, 1);
}

/* A query from an irwi_step[]. */
Steps
steps_of_array(Datum datum)
{
    ArrayType *array = unconstify(void *, memo_detoast(datum));
    Datum *elements;
    int count;

    if (array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("a step must not be NULL"),
                errhint("irwi_step() is the step that restricts nothing."));
    deconstruct_array(array, ARR_ELEMTYPE(array), -1, false, TYPALIGN_DOUBLE, &elements, NULL,
                      &count);
    if (count == 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a query needs at least one step"));
    if (count > MAX_STEPS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a query can have at most %d steps, but this one has %d", MAX_STEPS, count));
    return steps_of_datums(elements, count);
}
