/*
 * The text and binary forms of irwi_step and irwi_window:
 *
 *     STEP(region BOX(0 0,1 1), during [2024-05-01 08:00:00+00,), labels {"bus"}, within
 * "00:10:00")
 */
#include "types/step.h"

#include "libpq/pqformat.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "types/input.h"
#include "types/region.h"

#define BINARY_FORMAT 1

typedef struct StepType
{
    const char *name;
    const char *keyword;
    uint8 parts;
    const char *part_names;
} StepType;

static const StepType window_type = {"irwi_window", "WINDOW", STEP_REGION | STEP_PERIOD,
                                     "\"region\" or \"during\", each at most once"};
static const StepType step_type = {
    "irwi_step", "STEP", STEP_REGION | STEP_PERIOD | STEP_LABELS | STEP_WITHIN,
    "\"region\", \"during\", \"labels\" or \"within\", each at most once"};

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

static void
parse_labels(Parser *parser, Step *step)
{
    Text *labels = NULL;
    int capacity = 0;

    parser_expect(parser, "{");
    if (parser_accept(parser, "}"))
        return;
    do
    {
        labels = array_reserve(labels, &capacity, step->label_count + 1, sizeof(Text));
        labels[step->label_count++] = parse_quoted(parser);
    } while (parser_accept(parser, ","));
    parser_expect(parser, "}");
    step->labels = labels;
}

static int64
parse_within(Parser *parser)
{
    Datum interval = DirectFunctionCall3(interval_in, CStringGetDatum(parse_quoted(parser).bytes),
                                         ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

    return interval_microseconds(interval, "within");
}

static bool
accept_part(Parser *parser, const StepType *type, Step *step, uint8 part, const char *name)
{
    bool found = (type->parts & ~step->parts & part) && parser_accept(parser, name);

    step->parts |= found ? part : 0;
    return found;
}

static Datum
step_from_text(const StepType *type, const char *input)
{
    Parser parser = parser_begin(type->name, input);
    Step step = {0};

    parser_expect(&parser, type->keyword);
    parser_expect(&parser, "(");
    while (!parser_accept(&parser, ")"))
    {
        if (step.parts != 0)
            parser_expect(&parser, ",");
        if (accept_part(&parser, type, &step, STEP_REGION, "region"))
            step.region = parse_region(&parser);
        else if (accept_part(&parser, type, &step, STEP_PERIOD, "during"))
            step.period = parse_period(&parser);
        else if (accept_part(&parser, type, &step, STEP_LABELS, "labels"))
            parse_labels(&parser, &step);
        else if (accept_part(&parser, type, &step, STEP_WITHIN, "within"))
            step.within = parse_within(&parser);
        else
            parser_fail(&parser, type->part_names);
    }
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
print_labels(StringInfo out, const Step *step)
{
    appendStringInfoChar(out, '{');
    for (int i = 0; i < step->label_count; i++)
    {
        if (i > 0)
            appendStringInfoChar(out, ',');
        print_quoted(out, step->labels[i]);
    }
    appendStringInfoChar(out, '}');
}

/* As hours, minutes and seconds, which every IntervalStyle reads alike. */
static void
print_within(StringInfo out, int64 microseconds)
{
    appendStringInfo(out, "\"%02lld:%02d:%02d", (long long) (microseconds / USECS_PER_HOUR),
                     (int) (microseconds / USECS_PER_MINUTE % MINS_PER_HOUR),
                     (int) (microseconds / USECS_PER_SEC % SECS_PER_MINUTE));
    if (microseconds % USECS_PER_SEC != 0)
        appendStringInfo(out, ".%06d", (int) (microseconds % USECS_PER_SEC));
    appendStringInfoChar(out, '"');
}

static bool
begin_part(StringInfo out, const Step *step, uint8 part, const char *name)
{
    if (step->parts & part)
        appendStringInfo(out, "%s%s ", step->parts & (part - 1) ? ", " : "", name);
    return step->parts & part;
}

static char *
step_to_text(const StepType *type, Datum datum)
{
    Step step = step_of_datum(datum);
    StringInfoData out;

    initStringInfo(&out);
    appendStringInfo(&out, "%s(", type->keyword);
    if (begin_part(&out, &step, STEP_REGION, "region"))
        print_region(&out, step.region);
    if (begin_part(&out, &step, STEP_PERIOD, "during"))
        print_period(&out, &step.period);
    if (begin_part(&out, &step, STEP_LABELS, "labels"))
        print_labels(&out, &step);
    if (begin_part(&out, &step, STEP_WITHIN, "within"))
        print_within(&out, step.within);
    appendStringInfoChar(&out, ')');
    return out.data;
}

static Period
period_receive(const StepType *type, StringInfo message)
{
    Period period = {.shape = pq_getmsgbyte(message)};
    uint8 allowed = 0;

    if (period.shape & PERIOD_HAS_LOWER)
    {
        allowed |= PERIOD_HAS_LOWER | PERIOD_LOWER_OPEN;
        period.lower = pq_getmsgint64(message);
    }
    if (period.shape & PERIOD_HAS_UPPER)
    {
        allowed |= PERIOD_HAS_UPPER | PERIOD_UPPER_OPEN;
        period.upper = pq_getmsgint64(message);
    }
    if (period.shape != PERIOD_EMPTY && (period.shape & ~allowed))
        bad_binary(type->name, "the flags of its period contradict each other");
    return period;
}

static Datum
step_receive(const StepType *type, StringInfo message)
{
    if (pq_getmsgbyte(message) != BINARY_FORMAT)
        bad_binary(type->name, "its format number is unknown");

    Step step = {.parts = pq_getmsgbyte(message)};

    if (step.parts & ~type->parts)
        bad_binary(type->name, "it has an unknown part");
    if (step.parts & STEP_REGION)
        step.region = region_receive(message);
    if (step.parts & STEP_PERIOD)
        step.period = period_receive(type, message);
    if (step.parts & STEP_LABELS)
    {
        step.label_count = receive_count(message, type->name, sizeof(int32));

        Text *labels = palloc(step.label_count * sizeof(Text));

        for (int i = 0; i < step.label_count; i++)
            labels[i] = receive_text(message, type->name);
        step.labels = labels;
    }
    if (step.parts & STEP_WITHIN)
        step.within = pq_getmsgint64(message);
    return step_datum(&step);
}

/* Serves irwi_window too. */
SQL_FUNCTION(irwi_step_send)
{
    Step step = step_of_datum(PG_GETARG_DATUM(0));
    StringInfoData message;

    pq_begintypsend(&message);
    pq_sendbyte(&message, BINARY_FORMAT);
    pq_sendbyte(&message, step.parts);
    if (step.parts & STEP_REGION)
        region_send(&message, step.region);
    if (step.parts & STEP_PERIOD)
        pq_sendbyte(&message, step.period.shape);
    if (step.period.shape & PERIOD_HAS_LOWER)
        pq_sendint64(&message, step.period.lower);
    if (step.period.shape & PERIOD_HAS_UPPER)
        pq_sendint64(&message, step.period.upper);
    if (step.parts & STEP_LABELS)
        pq_sendint32(&message, step.label_count);
    for (int i = 0; i < step.label_count; i++)
        send_text(&message, step.labels[i]);
    if (step.parts & STEP_WITHIN)
        pq_sendint64(&message, step.within);
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}

SQL_FUNCTION(irwi_step_recv)
{
    return step_receive(&step_type, (StringInfo) PG_GETARG_POINTER(0));
}

INPUT_FUNCTION(irwi_step_in)
{
    return step_from_text(&step_type, input);
}

SQL_FUNCTION(irwi_step_out)
{
    PG_RETURN_CSTRING(step_to_text(&step_type, PG_GETARG_DATUM(0)));
}

SQL_FUNCTION(irwi_window_recv)
{
    return step_receive(&window_type, (StringInfo) PG_GETARG_POINTER(0));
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
