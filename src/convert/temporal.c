#include "convert/temporal.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "types/segment.h"

/* Extended well-known binary: byte order, type, perhaps an SRID, coordinates. */
#define WKB_POINT 1
#define WKB_HAS_SRID 0x20000000
#define WKB_POINT_SIZE 21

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

static uint64
wkb_integer(const uint8 *wkb, int offset, int size)
{
    uint64 value = 0;

    for (int i = 0; i < size; i++)
        value = value << 8 | wkb[offset + (wkb[0] == 0 ? i : size - 1 - i)];
    return value;
}

/* MobilityDB's own output function writes points in hexadecimal. */
static Vertex
parse_hex_point(Parser *parser)
{
    size_t digits = strspn(parser->at, "0123456789ABCDEFabcdef");
    uint8 wkb[WKB_POINT_SIZE + sizeof(int32)];
    int size = (int) Min(digits / 2, sizeof(wkb));
    Vertex at;

    if (size < WKB_POINT_SIZE)
        parser_fail(parser, "a point");
    hex_decode(parser->at, 2 * (size_t) size, (char *) wkb);

    uint64 type = wkb_integer(wkb, 1, 4);

    if ((type & ~WKB_HAS_SRID) != WKB_POINT)
        refuse_third_coordinate();
    if (digits != 2 * (type & WKB_HAS_SRID ? sizeof(wkb) : WKB_POINT_SIZE))
        parser_fail(parser, "a point");

    const uint64 bits[] = {wkb_integer(wkb, size - 16, 8), wkb_integer(wkb, size - 8, 8)};

    memcpy(&at, bits, sizeof(at));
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
