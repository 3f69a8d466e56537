#include "core/single.h"

#define HEAD_SIZE 2

/* In the first byte. */
#define SIZE_MASK 0x7f
#define LIVE_BIT 0x80

/* In the second, above the scale. */
#define MOVES_BIT 0x10
#define FLAGS_SHIFT 5
#define FLAGS_MASK (UNIT_NO_SEGMENT | UNIT_NO_ID)
#define SINGLE_BIT 0x80

typedef double Pair __attribute__((vector_size(16)));
typedef uint64 PairMask __attribute__((vector_size(16)));

static inline int
vertex_size(uint8 form)
{
    return (form & SCALE_MASK) == NO_SCALE ? 2 * sizeof(double) : 2 * sizeof(int32);
}

static inline int
time_offset(uint8 form)
{
    return HEAD_SIZE + vertex_size(form) * (form & MOVES_BIT ? 2 : 1);
}

static inline int
varints_offset(uint8 form)
{
    return time_offset(form) + (int) sizeof(int64);
}

static inline double
load_double(const uint8 *from)
{
    uint64 bits = load_word(from);
    double value;

    memcpy(&value, &bits, sizeof(value));
    return value;
}

static inline Vertex
load_vertex(const uint8 *from, int scale)
{
    if (scale == NO_SCALE)
        return (Vertex){load_double(from), load_double(from + sizeof(double))};

    uint64 both = load_word(from);

    return (Vertex){decimal_value((int32) both, scale), decimal_value((int32) (both >> 32), scale)};
}

/* All of the segment but the time of its end, which is left at that of its start. */
static inline Segment
load_fixed_part(const uint8 *start)
{
    uint8 form = start[1];
    const uint8 *time = start + time_offset(form);
    int64 t = (int64) load_word(time);

    return (Segment){{load_vertex(start + HEAD_SIZE, form & SCALE_MASK), t},
                     {load_vertex(time - vertex_size(form), form & SCALE_MASK), t}};
}

static inline int64
time_after(int64 start, uint64 duration)
{
    return (int64) ((uint64) start + duration);
}

/* Returns the end of the coordinates, and sets their part of the second byte. */
static uint8 *
put_coordinates(uint8 *to, const Segment *segment, uint8 *form)
{
    const double values[] = {segment->from.at.x, segment->from.at.y, segment->to.at.x,
                             segment->to.at.y};
    bool moves = memcmp(&segment->from.at, &segment->to.at, sizeof(Vertex)) != 0;
    int count = moves ? 4 : 2;
    int64 words[lengthof(values)];
    int scale = decimals_find(values, count, PG_INT32_MAX, words);

    *form = (moves ? MOVES_BIT : 0) | scale;
    if (scale == NO_SCALE)
        memcpy(words, values, sizeof(values));
    for (int i = 0; i < count; i++, to += vertex_size(*form) / 2)
        store_word(to, words[i]);
    return to;
}

void
single_encode(RunImage *image, const Unit *unit)
{
    uint8 form;
    uint8 *to = put_coordinates(image->bytes + HEAD_SIZE, &unit->segment, &form);

    store_word(to, unit->segment.from.t);
    to = varint_put(to + sizeof(int64), zigzag(unit->id));
    to = varint_put(to, segment_duration(&unit->segment));
    to = varint_put(to, unit->label);
    to = varint_put(to, unit->block);
    to = varint_put(to, unit->offset);

    image->size = (int) (to - image->bytes);
    image->bytes[0] = LIVE_BIT | image->size;
    image->bytes[1] = SINGLE_BIT | unit->flags << FLAGS_SHIFT | form;
}

/* Whether the single that comes next has its fixed part, and ends in time. */
static inline bool
is_whole(const Bytes *runs)
{
    int size = runs->at[0] & SIZE_MASK;

    return size > varints_offset(runs->at[1]) && (size_t) size <= bytes_left(runs);
}

bool
single_next(Bytes *runs, Run *run)
{
    const uint8 *start = runs->at;
    int offset = varints_offset(start[1]);

    if (!is_whole(runs))
    {
        runs->overrun = true;
        return false;
    }
    run->start = start;
    run->size = start[0] & SIZE_MASK;
    run->count = 1;
    run->flags = start[1] >> FLAGS_SHIFT & FLAGS_MASK;
    run->is_single = true;
    run->live = (start[0] & LIVE_BIT) != 0;
    run->rest = bytes_of(start + offset, run->size - offset);
    run->id = unzigzag(varint_get_padded(&run->rest));
    runs->at += run->size;
    return true;
}

/* The segment of a single that need not be open, and is then not known to be finite. */
Segment
run_single_segment(const Run *run)
{
    Segment segment = load_fixed_part(run->start);
    Bytes rest = run->rest;

    segment.to.t = time_after(segment.from.t, varint_get_padded(&rest));
    return segment;
}

/* Both axes at once and with one branch, as which side a unit is on cannot be predicted. */
static inline bool
is_beside(const Segment *segment, const Rect *box)
{
    Pair from = {segment->from.at.x, segment->from.at.y}, to = {segment->to.at.x, segment->to.at.y};
    Pair low = {box->xmin, box->ymin}, high = {box->xmax, box->ymax};
    PairMask beside = ((PairMask) (from < low) & (PairMask) (to < low)) |
                      ((PairMask) (from > high) & (PairMask) (to > high));

    return (beside[0] | beside[1]) != 0;
}

bool
single_misses(const Run *run, const Mbb *bounds)
{
    Segment segment = run_single_segment(run);

    return is_beside(&segment, &bounds->rect) || Min(segment.from.t, segment.to.t) > bounds->tmax ||
           Max(segment.from.t, segment.to.t) < bounds->tmin;
}

static inline bool
is_finite_vertex(Vertex vertex)
{
    return isfinite(vertex.x) && isfinite(vertex.y);
}

bool
single_open(Run *run)
{
    Segment segment = load_fixed_part(run->start);
    const Fix *from = &segment.from, *to = &segment.to;
    Column *columns = run->columns;
    Bytes rest = run->rest;
    uint64 duration = varint_get_padded(&rest);
    uint64 label = varint_get_padded(&rest);
    uint64 block = varint_get_padded(&rest);
    uint64 offset = varint_get_padded(&rest);

    segment.to.t = time_after(from->t, duration);
    column_set_pair(&columns[RUN_T], time_key(from->t), time_key(to->t));
    column_set_pair(&columns[RUN_X], double_key(from->at.x), double_key(to->at.x));
    column_set_pair(&columns[RUN_Y], double_key(from->at.y), double_key(to->at.y));
    column_set_one(&columns[RUN_LABEL], label);
    column_set_one(&columns[RUN_BLOCK], block);
    column_set_one(&columns[RUN_OFFSET], offset);
    run->scales[RUN_X] = run->scales[RUN_Y] = NO_SCALE;
    run->mbb = (Mbb){rect_between(from->at, to->at), Min(from->t, to->t), Max(from->t, to->t)};
    return !rest.overrun && bytes_left(&rest) == 0 && is_finite_vertex(from->at) &&
           is_finite_vertex(to->at) && label > LABEL_TOTAL && fit_a_unit(label, block, offset);
}

void
single_set_live(uint8 *start, bool is_live)
{
    start[0] = (start[0] & SIZE_MASK) | (is_live ? LIVE_BIT : 0);
}

/* Steps over the singles that come next, as long as they are beside the box or after it. */
void
runs_skip_singles(Bytes *runs, const Mbb *bounds)
{
    const Mbb box = *bounds;
    Bytes rest = *runs;

    while (starts_single(&rest) && is_whole(&rest))
    {
        Segment segment = load_fixed_part(rest.at);

        if (!is_beside(&segment, &box.rect) && segment.from.t <= box.tmax)
            break;
        rest.at += rest.at[0] & SIZE_MASK;
    }
    runs->at = rest.at;
}
