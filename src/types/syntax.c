/* Output does not depend on any setting: times are ISO in UTC, numbers the shortest exact. */
#include "types/syntax.h"

#include <ctype.h>

#include "common/shortest_dec.h"
#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

/* Error messages quote no more of the input than this. */
#define EXCERPT_BYTES 80

Parser
parser_begin(const char *type_name, const char *input)
{
    return (Parser){.type_name = type_name, .start = input, .at = input};
}

static char *
excerpt(const char *input)
{
    int size = (int) strnlen(input, 2 * (size_t) EXCERPT_BYTES);
    int shown = pg_mbcliplen(input, size, EXCERPT_BYTES);

    return psprintf("%.*s%s", shown, input, shown < size ? "..." : "");
}

void
parser_fail(const Parser *parser, const char *expected)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
            errmsg("invalid input syntax for type %s: \"%s\"", parser->type_name,
                   excerpt(parser->start)),
            *parser->at == '\0'
                ? errdetail("Expected %s, but the input ended.", expected)
                : errdetail("Expected %s at \"%s\".", expected, excerpt(parser->at)));
}

static void
skip_spaces(Parser *parser)
{
    parser->at += strspn(parser->at, " \t\r\n\f\v");
}

bool
parser_sees(Parser *parser, const char *token)
{
    skip_spaces(parser);
    return pg_strncasecmp(parser->at, token, strlen(token)) == 0;
}

bool
parser_accept(Parser *parser, const char *token)
{
    bool seen = parser_sees(parser, token);

    if (seen)
        parser->at += strlen(token);
    return seen;
}

void
parser_expect(Parser *parser, const char *token)
{
    if (!parser_accept(parser, token))
        parser_fail(parser, psprintf("\"%s\"", token));
}

void
parser_end(Parser *parser)
{
    skip_spaces(parser);
    if (*parser->at != '\0')
        parser_fail(parser, "the end of the input");
}

/* Skips the "SRID=4326;" that PostGIS and MobilityDB may put first. */
void
parse_srid(Parser *parser)
{
    if (!parser_accept(parser, "SRID="))
        return;
    parse_number(parser);
    if (!parser_accept(parser, ","))
        parser_expect(parser, ";");
}

/* May be infinite or NaN. */
double
parse_number(Parser *parser)
{
    char *end;

    CHECK_FOR_INTERRUPTS();
    skip_spaces(parser);
    errno = 0;

    double value = strtod(parser->at, &end);

    if (end == parser->at)
        parser_fail(parser, "a number");
    if (errno == ERANGE && (value == 0 || isinf(value)))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("\"%s\" is out of range for type double precision",
                       excerpt(pnstrdup(parser->at, end - parser->at))));
    parser->at = end;
    return value;
}

/* "1 2" */
Vertex
parse_vertex(Parser *parser)
{
    double x = parse_number(parser);

    if (!isspace((unsigned char) *parser->at))
        parser_fail(parser, "a space and a second coordinate");
    return (Vertex){x, parse_number(parser)};
}

/* Whether a text starts as "2024-05-01 08:00+02" does: the year first, and then an offset. */
static bool
is_absolute_time(const char *input)
{
    const char *after_date = input + strspn(input, "0123456789-");

    if (strspn(input, "0123456789") < 4 || (*after_date != ' ' && *after_date != 'T'))
        return false;

    char zone = after_date[1 + strspn(after_date + 1, "0123456789:. ")];

    return zone == '+' || zone == '-' || zone == 'Z';
}

/* Anything that timestamptz accepts, up to the next comma or closing bracket. */
int64
parse_time(Parser *parser)
{
    skip_spaces(parser);

    size_t size = strcspn(parser->at, ",])}");

    if (size == 0)
        parser_fail(parser, "a time");
    if (parser->ignores_settings && !is_absolute_time(parser->at))
        parser_fail(parser, "a time with its offset, such as 2024-05-01 08:00+00");

    char *copy = pnstrdup(parser->at, size);
    Datum t = DirectFunctionCall3(timestamptz_in, CStringGetDatum(copy),
                                  ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

    pfree(copy);
    parser->at += size;
    return DatumGetTimestampTz(t);
}

/* "POINT(1 2)@2024-05-01 08:00:00+00" */
Fix
parse_fix(Parser *parser)
{
    parser_expect(parser, "POINT");
    parser_expect(parser, "(");

    Vertex at = parse_vertex(parser);

    parser_expect(parser, ")");
    parser_expect(parser, "@");
    return (Fix){at, parse_time(parser)};
}

/* Text in double quotes, where a backslash makes the next character literal. */
Text
parse_quoted(Parser *parser)
{
    CHECK_FOR_INTERRUPTS();
    parser_expect(parser, "\"");

    const char *end = parser->at;

    while (*end != '"' && *end != '\0')
        end += end[0] == '\\' && end[1] != '\0' ? 2 : 1;

    char *value = palloc(end - parser->at + 1);
    int size = 0;

    for (; parser->at < end; parser->at++)
    {
        if (*parser->at == '\\' && parser->at + 1 < end)
            parser->at++;
        value[size++] = *parser->at;
    }
    value[size] = '\0';
    parser_expect(parser, "\"");
    return (Text){value, size};
}

void
print_number(StringInfo out, double value)
{
    char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

    appendBinaryStringInfo(out, digits, double_to_shortest_decimal_bufn(value, digits));
}

void
print_vertex(StringInfo out, Vertex vertex)
{
    print_number(out, vertex.x);
    appendStringInfoChar(out, ' ');
    print_number(out, vertex.y);
}

void
print_time(StringInfo out, int64 t)
{
    char digits[MAXDATELEN + 1];
    struct pg_tm fields;
    fsec_t fraction;

    if (TIMESTAMP_NOT_FINITE(t))
        EncodeSpecialTimestamp(t, digits);
    else if (timestamp2tm(t, NULL, &fields, &fraction, NULL, NULL) == 0)
    {
        fields.tm_isdst = 0;
        EncodeDateTime(&fields, fraction, true, 0, NULL, USE_ISO_DATES, digits);
    }
    else
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("timestamp out of range"));
    appendStringInfoString(out, digits);
}

void
print_fix(StringInfo out, const Fix *fix)
{
    appendStringInfoString(out, "POINT(");
    print_vertex(out, fix->at);
    appendStringInfoString(out, ")@");
    print_time(out, fix->t);
}

void
print_quoted(StringInfo out, Text value)
{
    CHECK_FOR_INTERRUPTS();
    appendStringInfoChar(out, '"');
    for (int i = 0; i < value.size; i++)
    {
        if (value.bytes[i] == '"' || value.bytes[i] == '\\')
            appendStringInfoCharMacro(out, '\\');
        appendStringInfoCharMacro(out, value.bytes[i]);
    }
    appendStringInfoChar(out, '"');
}

/* For the format number of a stored value. */
void
check_format(const char *type_name, int found, int known)
{
    if (unlikely(found != known))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("%s value has format %d, but this version of irwi reads format %d",
                       type_name, found, known),
                errhint("Install the version of irwi that wrote it, or a later one."));
}

void
bad_binary(const char *type_name, const char *cause)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
            errmsg("invalid binary value for type %s: %s", type_name, cause));
}

/* A count of items that the rest of a binary message has room for. */
int
receive_count(StringInfo message, const char *type_name, int least_item_size)
{
    uint32 count = pq_getmsgint(message, 4);

    if (count > (uint32) (message->len - message->cursor) / least_item_size)
        bad_binary(type_name, "it is shorter than a count in it says");
    return (int) count;
}

/* A length and that many bytes in the client's encoding. */
Text
receive_text(StringInfo message, const char *type_name)
{
    Text value;

    CHECK_FOR_INTERRUPTS();
    value.bytes = pq_getmsgtext(message, receive_count(message, type_name, 1), &value.size);
    return value;
}

void
send_text(StringInfo message, Text value)
{
    const char *converted = pg_server_to_client(value.bytes, value.size);
    int size = converted == value.bytes ? value.size : (int) strlen(converted);

    CHECK_FOR_INTERRUPTS();
    pq_sendint32(message, size);
    pq_sendbytes(message, converted, size);
}
