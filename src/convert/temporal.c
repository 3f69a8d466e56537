#include "convert/temporal.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "convert/wkb.h"
#include "types/segment.h"

/* Its byte order, type and coordinates, and with an SRID. */
#define WKB_POINT_SIZE 21
#define WKB_POINT_WITH_SRID_SIZE 25

typedef struct Instant
{
    Fix fix;
    Text label;
} Instant;

typedef struct Reader
{
    Parser parser;
    bool reads_labels;
    bool is_step;
    Stretches stretches;
} Reader;

static void
refuse_third_coordinate(void)
{
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("a tgeompoint must consist of points with two coordinates"),
            errhint("A trajectory has no room for Z. Remove it first."));
}

/* MobilityDB's own output function writes points in hexadecimal. */
static Vertex
parse_hex_point(Parser *parser)
{
    size_t digits = strspn(parser->at, "0123456789ABCDEFabcdef");
    char wkb[WKB_POINT_WITH_SRID_SIZE] = {0};
    size_t size = Min(digits / 2, sizeof(wkb));
    WkbReader reader = {.bytes = bytes_of(wkb, size)};

    if (size < WKB_POINT_SIZE)
        parser_fail(parser, "a point");
    hex_decode(parser->at, 2 * size, wkb);
    if (wkb_read_type(&reader) != WKB_POINT || reader.extra_coordinates > 0)
        refuse_third_coordinate();

    Vertex at = wkb_read_vertex(&reader);

    if (reader.bytes.overrun || digits != 2 * (size - bytes_left(&reader.bytes)))
        parser_fail(parser, "a point");
    parser->at += digits;
    return at;
}

static Vertex
parse_point(Parser *parser)
{
    parse_srid(parser);
    if (!parser_accept(parser, "POINT"))
        return parse_hex_point(parser);
    if (parser_sees(parser, "Z"))
        refuse_third_coordinate();
    parser_expect(parser, "(");

    Vertex at = parse_vertex(parser);

    parser_expect(parser, ")");
    return at;
}

/* MobilityDB escapes nothing, so a quoted label ends at the quote before "@". */
static Text
parse_label(Parser *parser)
{
    bool is_quoted = parser_accept(parser, "\"");
    const char *start = parser->at;

    for (const char *end = start; (end = strchr(end, is_quoted ? '"' : '@')) != NULL; end++)
    {
        parser->at = end + is_quoted;
        if (parser_sees(parser, "@"))
            return (Text){start, (int) (end - start)};
    }
    parser->at = start;
    parser_fail(parser, "a label, \"@\" and a time");
}

static Instant
parse_instant(Reader *reader)
{
    Instant instant = {0};

    CHECK_FOR_INTERRUPTS();
    if (reader->reads_labels)
        instant.label = parse_label(&reader->parser);
    else
        instant.fix.at = parse_point(&reader->parser);
    parser_expect(&reader->parser, "@");
    instant.fix.t = parse_time(&reader->parser);
    fix_validate(&instant.fix);
    return instant;
}

static void
out_of_order(const Reader *reader, int64 t)
{
    StringInfo time = makeStringInfo();

    print_time(time, t);
    ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
            errmsg("the times of a %s must increase, but do not at %s", reader->parser.type_name,
                   time->data));
}

static Stretch *
last_stretch(const Reader *reader)
{
    const Stretches *all = &reader->stretches;

    return all->count == 0 ? NULL : &all->items[all->count - 1];
}

static void
add_stretch(Reader *reader, Stretch stretch)
{
    Stretches *all = &reader->stretches;
    const Stretch *last = last_stretch(reader);
    int64 start = stretch.segment.from.t;

    if (last != NULL &&
        (start < last->segment.to.t ||
         (start == last->segment.to.t && last->includes_end && stretch.includes_start)))
        out_of_order(reader, start);
    all->items = array_reserve(all->items, &all->capacity, all->count + 1, sizeof(Stretch));
    all->items[all->count++] = stretch;
}

static void
add_instant(Reader *reader, Instant instant)
{
    add_stretch(reader, (Stretch){{instant.fix, instant.fix}, instant.label, true, true});
}

static void
parse_sequence(Reader *reader)
{
    Parser *parser = &reader->parser;
    bool includes_start = !parser_accept(parser, "(") && parser_accept(parser, "[");
    int first = reader->stretches.count;
    Instant last = parse_instant(reader);

    while (parser_accept(parser, ","))
    {
        Instant next = parse_instant(reader);
        Fix end = {reader->is_step ? last.fix.at : next.fix.at, next.fix.t};

        if (end.t <= last.fix.t)
            out_of_order(reader, end.t);
        add_stretch(reader, (Stretch){{last.fix, end}, last.label, includes_start, false});
        includes_start = true;
        last = next;
    }

    Stretch *final = reader->stretches.count > first ? last_stretch(reader) : NULL;

    if (final != NULL && parser_accept(parser, ")"))
        return;
    if (!includes_start)
        parser_fail(parser, "a second instant, as the sequence excludes its first");
    parser_expect(parser, "]");

    /* A step sequence may change its value at its very end. */
    if (final != NULL && fix_identical(&final->segment.to, &last.fix) &&
        text_equal(final->label, last.label))
        final->includes_end = true;
    else
        add_instant(reader, last);
}

static void
parse_part(Reader *reader)
{
    if (parser_sees(&reader->parser, "[") || parser_sees(&reader->parser, "("))
        parse_sequence(reader);
    else
        add_instant(reader, parse_instant(reader));
}

static Stretches
parse_temporal(Reader *reader)
{
    Parser *parser = &reader->parser;

    parse_srid(parser);
    if (parser_accept(parser, "Interp=Step;") || parser_accept(parser, "Interp=Stepwise;"))
        reader->is_step = true;
    if (parser_accept(parser, "{"))
    {
        do
            parse_part(reader);
        while (parser_accept(parser, ","));
        parser_expect(parser, "}");
    }
    else
        parse_part(reader);
    parser_end(parser);
    return reader->stretches;
}

Stretches
parse_tgeompoint(const char *input)
{
    Reader reader = {.parser = parser_begin("tgeompoint", input)};

    return parse_temporal(&reader);
}

Stretches
parse_ttext(const char *input)
{
    Reader reader = {.parser = parser_begin("ttext", input), .reads_labels = true, .is_step = true};

    return parse_temporal(&reader);
}
