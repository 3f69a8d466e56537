/* The binary form of irwi_step and irwi_window. docs/reference.md describes it. */
#include "types/step.h"

#include "libpq/pqformat.h"

#include "types/region.h"

static Period
period_receive(const char *type_name, StringInfo message)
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
        bad_binary(type_name, "the flags of its period contradict each other");
    return period;
}

static Periods
periods_receive(const char *type_name, StringInfo message)
{
    Period *periods = NULL;
    int count = receive_count(message, type_name, 1), capacity = 0;

    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        periods = array_reserve(periods, &capacity, i + 1, sizeof(Period));
        periods[i] = period_receive(type_name, message);
    }
    return checked_times((Periods){periods, count});
}

static Labels
labels_receive(const char *type_name, StringInfo message)
{
    int count = receive_count(message, type_name, sizeof(int32));
    Text *texts = palloc(count * sizeof(Text));

    for (int i = 0; i < count; i++)
        texts[i] = receive_text(message, type_name);
    return (Labels){texts, count};
}

static Step step_receive(const char *type_name, uint16 allowed, StringInfo message);

static void
part_receive(const char *type_name, StringInfo message, PartKind kind, void *field)
{
    switch (kind)
    {
        case PART_REGION:
            *(const Region **) field = region_receive(message);
            break;
        case PART_PERIOD:
            *(Period *) field = period_receive(type_name, message);
            break;
        case PART_LABELS:
            *(Labels *) field = labels_receive(type_name, message);
            break;
        case PART_INTERVAL:
            *(int64 *) field = pq_getmsgint64(message);
            break;
        case PART_PERIODS:
            *(Periods *) field = periods_receive(type_name, message);
            break;
        case PART_STEP:
            *(const Step **) field = step_copy(step_receive(type_name, ALL_PARTS, message));
            break;
        case PART_FLAG:
            break;
    }
}

static Step
step_receive(const char *type_name, uint16 allowed, StringInfo message)
{
    int format = pq_getmsgbyte(message);

    check_stack_depth();
    if (format != 1 && (format != 2 || allowed == WINDOW_PARTS))
        bad_binary(type_name, "its format number is unknown");

    Step step = {.parts = pq_getmsgint(message, format == 1 ? 1 : 2)};

    if (step.parts & ~(format == 1 ? allowed & FORMAT_1_PARTS : allowed))
        bad_binary(type_name, "it has an unknown part");
    for (uint64 parts = step.parts; parts != 0;)
    {
        const StepPart *part = &step_parts[pop_lowest_bit(&parts)];

        part_receive(type_name, message, part->kind, step_field(&step, part));
    }
    return step;
}

static void
period_send(StringInfo message, const Period *period)
{
    pq_sendbyte(message, period->shape);
    if (period->shape & PERIOD_HAS_LOWER)
        pq_sendint64(message, period->lower);
    if (period->shape & PERIOD_HAS_UPPER)
        pq_sendint64(message, period->upper);
}

static void
periods_send(StringInfo message, const Periods *times)
{
    pq_sendint32(message, times->count);
    for (int i = 0; i < times->count; i++)
        period_send(message, &times->periods[i]);
}

static void
labels_send(StringInfo message, const Labels *labels)
{
    pq_sendint32(message, labels->count);
    for (int i = 0; i < labels->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        send_text(message, labels->texts[i]);
    }
}

static void step_send(StringInfo message, const Step *step);

static void
part_send(StringInfo message, PartKind kind, const void *field)
{
    switch (kind)
    {
        case PART_REGION:
            region_send(message, *(const Region *const *) field);
            break;
        case PART_PERIOD:
            period_send(message, field);
            break;
        case PART_LABELS:
            labels_send(message, field);
            break;
        case PART_INTERVAL:
            pq_sendint64(message, *(const int64 *) field);
            break;
        case PART_PERIODS:
            periods_send(message, field);
            break;
        case PART_STEP:
            step_send(message, *(const Step *const *) field);
            break;
        case PART_FLAG:
            break;
    }
}

static void
step_send(StringInfo message, const Step *step)
{
    bool has_more = step->parts & ~FORMAT_1_PARTS;

    pq_sendbyte(message, has_more ? 2 : 1);
    pq_sendint(message, step->parts, has_more ? 2 : 1);
    for (uint64 parts = step->parts; parts != 0;)
    {
        const StepPart *part = &step_parts[pop_lowest_bit(&parts)];

        part_send(message, part->kind, step_field(step, part));
    }
}

/* Serves irwi_window too. */
SQL_FUNCTION(irwi_step_send)
{
    Step step = step_of_datum(PG_GETARG_DATUM(0));
    StringInfoData message;

    pq_begintypsend(&message);
    step_send(&message, &step);
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}

SQL_FUNCTION(irwi_step_recv)
{
    Step step = step_receive("irwi_step", ALL_PARTS, (StringInfo) PG_GETARG_POINTER(0));

    return step_datum(&step);
}

SQL_FUNCTION(irwi_window_recv)
{
    Step step = step_receive("irwi_window", WINDOW_PARTS, (StringInfo) PG_GETARG_POINTER(0));

    return step_datum(&step);
}
