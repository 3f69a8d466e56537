/*
 * The labels come once, and as text, so that they follow the encoding of a dump. Then come blocks
 * of units in base64:
 *
 *     PACKED("walk", "bus", BQE..., ...)
 *
 * A unit is varints: twice its label's number (from 1, or 0 for NULL), plus 1 if it starts at the
 * end of the unit before; its start, unless it does; its end. A fix is the zigzag differences of
 * its time, double_key(x) and double_key(y) from those of the fix before, or from (0 0)@2000-01-01.
 */
#include "types/trajectory_packed.h"

#include "common/base64.h"

#include "types/step.h"

#define BLOCK_UNITS 256
#define MAX_UNIT_BYTES (7 * VARINT_MAX_SIZE)
#define MAX_BLOCK_BYTES (BLOCK_UNITS * MAX_UNIT_BYTES)
#define SEPARATOR ", "
#define BASE64_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/="

typedef struct Packer
{
    TrajectoryCursor units;
    Fix last;
    uint8 block[MAX_BLOCK_BYTES];
} Packer;

typedef struct Unpacker
{
    PackedSink sink;
    void *context;
    Text *labels; /* the first is TEXT_NULL */
    int label_count;
    int label_capacity;
    Fix last;
} Unpacker;

static uint8 *
pack_fix(uint8 *to, const Fix *fix, Fix *last)
{
    to = varint_put(to, zigzag((int64) (time_key(fix->t) - time_key(last->t))));
    to = varint_put(to, zigzag((int64) (double_key(fix->at.x) - double_key(last->at.x))));
    to = varint_put(to, zigzag((int64) (double_key(fix->at.y) - double_key(last->at.y))));
    *last = *fix;
    return to;
}

static void
unpack_fix(Bytes *block, Fix *last)
{
    last->t = key_time(time_key(last->t) + (uint64) unzigzag(varint_get(block)));
    last->at.x = key_double(double_key(last->at.x) + (uint64) unzigzag(varint_get(block)));
    last->at.y = key_double(double_key(last->at.y) + (uint64) unzigzag(varint_get(block)));
}

/* Fills the block, and returns its size, which is 0 at the end. */
static int
pack_block(Packer *packer)
{
    uint8 *to = packer->block;
    const Unit *unit;

    for (int i = 0; i < BLOCK_UNITS && (unit = trajectory_next_unit(&packer->units)) != NULL; i++)
    {
        bool continues = fix_identical(&packer->last, &unit->segment.from);

        to = varint_put(to, 2 * (uint64) (unit->label - LABEL_NULL) + continues);
        if (!continues)
            to = pack_fix(to, &unit->segment.from, &packer->last);
        to = pack_fix(to, &unit->segment.to, &packer->last);
    }
    return (int) (to - packer->block);
}

static int64
packed_size(const Trajectory *trajectory)
{
    Packer packer = {.units = trajectory_cursor(trajectory)};
    StringInfo label = makeStringInfo();
    int64 total = strlen(PACKED_KEYWORD "()");

    for (int i = LABEL_FIRST; i < trajectory->label_count; i++)
    {
        resetStringInfo(label);
        print_quoted(label, trajectory->labels[i]);
        total += label->len + strlen(SEPARATOR);
    }
    for (int size; (size = pack_block(&packer)) > 0;)
        total += pg_b64_enc_len(size) + strlen(SEPARATOR);
    return total;
}

void
refuse_trajectory_size(void)
{
    ereport(
        ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
        errmsg("an irwi_trajectory can have at most %d bytes of packed text", MAX_TRAJECTORY_TEXT),
        errdetail("A larger one could not be dumped and restored."),
        errhint("Divide its units among several trajectories. irwi_units() takes a stored one "
                "apart."));
}

/* Nearly all are too small to need measuring: escapes double a label, and base64 adds a third. */
void
check_trajectory_size(const Trajectory *trajectory)
{
    int64 at_most = (int64) trajectory->label_count * (2 * MAX_LABEL_SIZE + strlen("\"\", ")) +
                    (int64) trajectory->unit_count * MAX_UNIT_BYTES * 3 / 2;

    if (at_most > MAX_TRAJECTORY_TEXT && packed_size(trajectory) > MAX_TRAJECTORY_TEXT)
        refuse_trajectory_size();
}

void
print_packed(StringInfo out, const Trajectory *trajectory)
{
    Packer packer = {.units = trajectory_cursor(trajectory)};
    const char *separator = "";

    appendStringInfoString(out, PACKED_KEYWORD "(");
    for (int i = LABEL_FIRST; i < trajectory->label_count; i++)
    {
        print_quoted(out, trajectory->labels[i]);
        appendStringInfoString(out, SEPARATOR);
    }
    for (int size; (size = pack_block(&packer)) > 0; separator = SEPARATOR)
    {
        int room = pg_b64_enc_len(size);

        appendStringInfoString(out, separator);
        enlargeStringInfo(out, room);
        out->len += pg_b64_encode((const void *) packer.block, size, out->data + out->len, room);
    }
    appendStringInfoChar(out, ')');
}

static void
unpack_block(Unpacker *unpacker, Parser *parser)
{
    uint8 bytes[MAX_BLOCK_BYTES];
    int letters = (int) strspn(parser->at, BASE64_LETTERS);
    int size = pg_b64_decode(parser->at, letters, (void *) bytes, sizeof(bytes));

    if (size <= 0)
        parser_fail(parser, "a block of units");
    for (Bytes block = bytes_of(bytes, size); bytes_left(&block) > 0;)
    {
        uint64 head = varint_get(&block);
        Segment segment;

        if (head % 2 == 0)
            unpack_fix(&block, &unpacker->last);
        segment.from = unpacker->last;
        unpack_fix(&block, &unpacker->last);
        segment.to = unpacker->last;
        if (block.overrun || head / 2 >= (uint64) unpacker->label_count)
            parser_fail(parser, "a block of units");
        unpacker->sink(unpacker->context, &segment, unpacker->labels[head / 2]);
    }
    parser->at += letters;
}

static void
add_label(Unpacker *unpacker, Text label)
{
    unpacker->labels = array_reserve(unpacker->labels, &unpacker->label_capacity,
                                     unpacker->label_count + 1, sizeof(Text));
    unpacker->labels[unpacker->label_count++] = label;
}

void
parse_packed(Parser *parser, PackedSink sink, void *context)
{
    Unpacker unpacker = {.sink = sink, .context = context};

    add_label(&unpacker, TEXT_NULL);
    parser_expect(parser, PACKED_KEYWORD);
    parser_expect(parser, "(");
    do
    {
        if (parser_sees(parser, "\""))
            add_label(&unpacker, parse_quoted(parser));
        else
            unpack_block(&unpacker, parser);
    } while (parser_accept(parser, ","));
    parser_expect(parser, ")");
}
