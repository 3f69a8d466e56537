/*
 * The text form of irwi_step and irwi_window:
 *
 *     STEP(region BOX(0 0,1 1), labels {"bus"}, within "00:10:00", avoiding STEP(...), at_end)
 */
#include "types/step.h"

#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "types/input.h"
#include "types/region.h"

typedef struct StepType
{
    const char *name;
    const char *keyword;
    uint16 parts;
    const char *part_names;
} StepType;

static const StepType window_type = {"irwi_window", "WINDOW", WINDOW_PARTS,
                                     "\"region\" or \"during\", each at most once"};
static const StepType step_type = {"irwi_step", "STEP", ALL_PARTS,
                                   "the name of an argument of irwi_step(), each at most once"};

static Period
parse_period(Parser *parser)
{
    Period period = {0};

    if (parser_accept(parser, "empty"))
        return (Period){.shape = PERIOD_EMPTY};

    bool open = parser_accept(parser, "(");

    if (!open)
        parser_expect(parser, "[");
    if (!parser_sees(parser, ","))
    {
        period.shape |= PERIOD_HAS_LOWER | (open ? PERIOD_LOWER_OPEN : 0);
        period.lower = parse_time(parser);
    }
    parser_expect(parser, ",");
    if (!parser_sees(parser, ")") && !parser_sees(parser, "]"))
    {
        period.upper = parse_time(parser);
        period.shape |= PERIOD_HAS_UPPER | (parser_sees(parser, ")") ? PERIOD_UPPER_OPEN : 0);
    }
    if (!parser_accept(parser, ")"))
        parser_expect(parser, "]");
    return period;
}

/* Steps to the next item of a list in braces, of which `count` have been read. */
static bool
list_goes_on(Parser *parser, int count)
{
    CHECK_FOR_INTERRUPTS();
    if (count == 0)
    {
        parser_expect(parser, "{");
        return !parser_accept(parser, "}");
    }
    if (parser_accept(parser, ","))
        return true;
    parser_expect(parser, "}");
    return false;
}

static Periods
parse_periods(Parser *parser)
{
    Period *periods = NULL;
    int count = 0;

    for (int capacity = 0; list_goes_on(parser, count); count++)
    {
        periods = array_reserve(periods, &capacity, count + 1, sizeof(Period));
        periods[count] = parse_period(parser);
    }
    return checked_times((Periods){periods, count});
}

static Labels
parse_labels(Parser *parser)
{
    Text *texts = NULL;
    int count = 0;

    for (int capacity = 0; list_goes_on(parser, count); count++)
    {
        texts = array_reserve(texts, &capacity, count + 1, sizeof(Text));
        texts[count] = parse_quoted(parser);
    }
    return (Labels){texts, count};
}

static int64
parse_interval(Parser *parser, const char *name)
{
    Datum interval = DirectFunctionCall3(interval_in, CStringGetDatum(parse_quoted(parser).bytes),
                                         ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

    return interval_microseconds(interval, name);
}

static Step parse_step(Parser *parser, const StepType *type);

static void
parse_part(Parser *parser, const StepPart *part, void *field)
{
    switch (part->kind)
    {
        case PART_REGION:
            *(const Region **) field = parse_region(parser);
            break;
        case PART_PERIOD:
            *(Period *) field = parse_period(parser);
            break;
        case PART_LABELS:
            *(Labels *) field = parse_labels(parser);
            break;
        case PART_INTERVAL:
            *(int64 *) field = parse_interval(parser, part->name);
            break;
        case PART_PERIODS:
            *(Periods *) field = parse_periods(parser);
            break;
        case PART_STEP:
            *(const Step **) field = step_copy(parse_step(parser, &step_type));
            break;
        case PART_FLAG:
            break;
    }
}

/* Returns the bit number of the part whose name comes next. */
static int
parse_part_name(Parser *parser, const StepType *type, uint16 seen)
{
    for (uint64 parts = type->parts & ~seen; parts != 0;)
    {
        int number = pop_lowest_bit(&parts);

        if (parser_accept(parser, step_parts[number].name))
            return number;
    }
    parser_fail(parser, type->part_names);
}

static Step
parse_step(Parser *parser, const StepType *type)
{
    Step step = {0};

    check_stack_depth();
    parser_expect(parser, type->keyword);
    parser_expect(parser, "(");
    while (!parser_accept(parser, ")"))
    {
        if (step.parts != 0)
            parser_expect(parser, ",");

        int number = parse_part_name(parser, type, step.parts);

        step.parts |= 1 << number;
        parse_part(parser, &step_parts[number], step_field(&step, &step_parts[number]));
    }
    return step;
}

static Datum
step_from_text(const StepType *type, const char *input)
{
    Parser parser = parser_begin(type->name, input);
    Step step = parse_step(&parser, type);

    parser_end(&parser);
    return step_datum(&step);
}

static void
print_period(StringInfo out, const Period *period)
{
    uint8 shape = period->shape;

    if (shape & PERIOD_EMPTY)
    {
        appendStringInfoString(out, "empty");
        return;
    }
    appendStringInfoChar(out,
                         (shape & PERIOD_HAS_LOWER) && !(shape & PERIOD_LOWER_OPEN) ? '[' : '(');
    if (shape & PERIOD_HAS_LOWER)
        print_time(out, period->lower);
    appendStringInfoChar(out, ',');
    if (shape & PERIOD_HAS_UPPER)
        print_time(out, period->upper);
    appendStringInfoChar(out,
                         (shape & PERIOD_HAS_UPPER) && !(shape & PERIOD_UPPER_OPEN) ? ']' : ')');
}

static void
print_periods(StringInfo out, const Periods *times)
{
    appendStringInfoChar(out, '{');
    for (int i = 0; i < times->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        appendStringInfoString(out, i > 0 ? "," : "");
        print_period(out, &times->periods[i]);
    }
    appendStringInfoChar(out, '}');
}

static void
print_labels(StringInfo out, const Labels *labels)
{
    appendStringInfoChar(out, '{');
    for (int i = 0; i < labels->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        appendStringInfoString(out, i > 0 ? "," : "");
        print_quoted(out, labels->texts[i]);
    }
    appendStringInfoChar(out, '}');
}

/* As hours, minutes and seconds, which every IntervalStyle reads alike. */
static void
print_interval(StringInfo out, int64 microseconds)
{
    appendStringInfo(out, "\"%02lld:%02d:%02d", (long long) (microseconds / USECS_PER_HOUR),
                     (int) (microseconds / USECS_PER_MINUTE % MINS_PER_HOUR),
                     (int) (microseconds / USECS_PER_SEC % SECS_PER_MINUTE));
    if (microseconds % USECS_PER_SEC != 0)
        appendStringInfo(out, ".%06d", (int) (microseconds % USECS_PER_SEC));
    appendStringInfoChar(out, '"');
}

static void print_step(StringInfo out, const StepType *type, const Step *step);

static void
print_part(StringInfo out, PartKind kind, const void *field)
{
    switch (kind)
    {
        case PART_REGION:
            print_region(out, *(const Region *const *) field);
            break;
        case PART_PERIOD:
            print_period(out, field);
            break;
        case PART_LABELS:
            print_labels(out, field);
            break;
        case PART_INTERVAL:
            print_interval(out, *(const int64 *) field);
            break;
        case PART_PERIODS:
            print_periods(out, field);
            break;
        case PART_STEP:
            print_step(out, &step_type, *(const Step *const *) field);
            break;
        case PART_FLAG:
            break;
    }
}

static void
print_step(StringInfo out, const StepType *type, const Step *step)
{
    const char *separator = "";

    appendStringInfo(out, "%s(", type->keyword);
    for (uint64 parts = step->parts; parts != 0; separator = ", ")
    {
        const StepPart *part = &step_parts[pop_lowest_bit(&parts)];

        appendStringInfo(out, "%s%s%s", separator, part->name, part->kind == PART_FLAG ? "" : " ");
        print_part(out, part->kind, step_field(step, part));
    }
    appendStringInfoChar(out, ')');
}

static char *
step_to_text(const StepType *type, Datum datum)
{
    Step step = step_of_datum(datum);
    StringInfoData out;

    initStringInfo(&out);
    print_step(&out, type, &step);
    return out.data;
}

INPUT_FUNCTION(irwi_step_in)
{
    return step_from_text(&step_type, input);
}

SQL_FUNCTION(irwi_step_out)
{
    PG_RETURN_CSTRING(step_to_text(&step_type, PG_GETARG_DATUM(0)));
}

INPUT_FUNCTION(irwi_window_in)
{
    return step_from_text(&window_type, input);
}

SQL_FUNCTION(irwi_window_out)
{
    PG_RETURN_CSTRING(step_to_text(&window_type, PG_GETARG_DATUM(0)));
}

/*
 * PostgreSQL would read irwi_step(NULL) and irwi_step('POLYGON(...)') as casts, and the first
 * would match nothing. This takes the untyped literal for the region that it is meant as.
 */
SQL_FUNCTION(irwi_step_of_literal)
{
    Step step = {0};

    if (!PG_ARGISNULL(0))
    {
        step.parts = STEP_REGION;
        step.region = region_of_text(PG_GETARG_CSTRING(0));
    }
    return step_datum(&step);
}
