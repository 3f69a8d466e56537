/*
 * The text and binary forms of irwi_trajectory. In text, connected units with one label share
 * a pair of brackets, and a NULL label is left out:
 *
 *     {"walk" [POINT(0 0)@2024-05-01 08:00:00+00, POINT(1 0)@2024-05-01 08:05:00+00], [...]}
 *
 * Where that would be too long, the text is the one in trajectory_packed.c.
 */
#include "types/trajectory_io.h"

#include "libpq/pqformat.h"

#include "types/builder.h"
#include "types/input.h"
#include "types/segment.h"
#include "types/trajectory_packed.h"

#define TYPE_NAME "irwi_trajectory"
#define BINARY_FORMAT 1

static void
parse_leg(Parser *parser, TrajectoryBuilder *builder)
{
    Text label = parser_sees(parser, "\"") ? parse_quoted(parser) : TEXT_NULL;
    Segment segment;

    parser_expect(parser, "[");
    segment.from = segment.to = parse_fix(parser);
    if (!parser_sees(parser, ","))
        builder_add(builder, &segment, label);
    while (parser_accept(parser, ","))
    {
        segment.from = segment.to;
        segment.to = parse_fix(parser);
        builder_add(builder, &segment, label);
    }
    parser_expect(parser, "]");
}

static void
parse_plain(Parser *parser, TrajectoryBuilder *builder)
{
    parser_expect(parser, "{");
    if (!parser_sees(parser, "}"))
        do
            parse_leg(parser, builder);
        while (parser_accept(parser, ","));
    parser_expect(parser, "}");
}

bool
sees_trajectory(Parser *parser)
{
    return parser_sees(parser, "{") || parser_sees(parser, PACKED_KEYWORD);
}

static void
add_packed(void *builder, const Segment *segment, Text label)
{
    builder_add(builder, segment, label);
}

Datum
parse_trajectory(Parser *parser)
{
    TrajectoryBuilder *builder = builder_create();

    if (parser_sees(parser, PACKED_KEYWORD))
        parse_packed(parser, add_packed, builder);
    else
        parse_plain(parser, builder);
    return builder_finish(builder);
}

INPUT_FUNCTION(irwi_trajectory_in)
{
    Parser parser = parser_begin(TYPE_NAME, input);
    Datum trajectory = parse_trajectory(&parser);

    parser_end(&parser);
    return trajectory;
}

/* Gives up once the text is too long. */
static bool
print_plain(StringInfo out, const Trajectory *trajectory, int longest)
{
    TrajectoryCursor cursor = trajectory_cursor(trajectory);
    Unit last = {.label = LABEL_TOTAL};

    appendStringInfoChar(out, '{');
    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL; last = *unit)
    {
        if (out->len > longest)
            return false;
        if (unit->label != last.label || !unit_continues(&last, unit))
        {
            if (last.label != LABEL_TOTAL)
                appendStringInfoString(out, "], ");
            if (unit->label != LABEL_NULL)
            {
                print_quoted(out, trajectory->labels[unit->label]);
                appendStringInfoChar(out, ' ');
            }
            appendStringInfoChar(out, '[');
            print_fix(out, &unit->segment.from);
        }
        appendStringInfoString(out, ", ");
        print_fix(out, &unit->segment.to);
    }
    appendStringInfoString(out, last.label != LABEL_TOTAL ? "]}" : "}");
    return out->len <= longest;
}

/* Version 1.0.0 stored values of any size. A dump must not hold one that cannot be restored. */
static Trajectory
restorable(Datum datum)
{
    Trajectory trajectory = trajectory_of_datum(datum);

    check_trajectory_size(&trajectory);
    return trajectory;
}

/* Packed, if `out` would grow longer than that otherwise. */
void
print_trajectory(StringInfo out, Datum datum, int longest)
{
    Trajectory trajectory = restorable(datum);
    int start = out->len;

    if (!print_plain(out, &trajectory, longest))
    {
        out->len = start;
        print_packed(out, &trajectory);
    }
}

SQL_FUNCTION(irwi_trajectory_out)
{
    StringInfoData out;

    initStringInfo(&out);
    print_trajectory(&out, PG_GETARG_DATUM(0), MAX_TRAJECTORY_TEXT);
    PG_RETURN_CSTRING(out.data);
}

/* The labels, then each unit's segment and the number of its label: from 1, or 0 for NULL. */
void
trajectory_send(StringInfo message, Datum datum)
{
    Trajectory trajectory = restorable(datum);
    TrajectoryCursor cursor = trajectory_cursor(&trajectory);

    pq_sendbyte(message, BINARY_FORMAT);
    pq_sendint32(message, trajectory.label_count - LABEL_FIRST);
    for (int i = LABEL_FIRST; i < trajectory.label_count; i++)
        send_text(message, trajectory.labels[i]);
    pq_sendint32(message, trajectory.unit_count);
    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        segment_send(message, &unit->segment);
        pq_sendint32(message, unit->label - LABEL_NULL);
    }
}

SQL_FUNCTION(irwi_trajectory_send)
{
    StringInfoData message;

    pq_begintypsend(&message);
    trajectory_send(&message, PG_GETARG_DATUM(0));
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}

Datum
trajectory_receive(StringInfo message)
{
    TrajectoryBuilder *builder = builder_create();

    if (pq_getmsgbyte(message) != BINARY_FORMAT)
        bad_binary(TYPE_NAME, "its format number is unknown");

    uint32 label_count = receive_count(message, TYPE_NAME, sizeof(int32));
    Text *labels = palloc0((label_count + 1) * sizeof(Text));

    for (uint32 i = 1; i <= label_count; i++)
        labels[i] = receive_text(message, TYPE_NAME);
    for (int count = receive_count(message, TYPE_NAME, sizeof(Segment)); count > 0; count--)
    {
        Segment segment = segment_receive(message);
        uint32 label = pq_getmsgint(message, 4);

        if (label > label_count)
            bad_binary(TYPE_NAME, "a unit's label is not in its table of labels");
        builder_add(builder, &segment, labels[label]);
    }
    return builder_finish(builder);
}

SQL_FUNCTION(irwi_trajectory_recv)
{
    return trajectory_receive((StringInfo) PG_GETARG_POINTER(0));
}
