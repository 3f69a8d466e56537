/*
 * Going north along the meridian, one is inside and outside an area by turns, and changes at each
 * cut. So the ends of the strands on each side of the map pair up in that order, and an end that is
 * left over is joined to the other side by way of a pole.
 */
#include "convert/strands.h"

#include "miscadmin.h"

#include "core/meridian.h"

/* Where a strand meets the meridian. */
typedef struct End
{
    Vertex at;
    int number; /* twice the strand's, plus 1 for its last vertex */
} End;

typedef struct Joiner
{
    const Strands *strands;
    End *ends; /* those in the west from south to north, then those in the east */
    int count;
    int *places;   /* in `ends`, by number */
    bool *is_used; /* by strand */
    bool has_south_pole;
} Joiner;

static Strand *
last_strand(const Strands *strands)
{
    return &strands->items[strands->count - 1];
}

static Vertex
last_vertex(const Strands *strands)
{
    return strands->store.vertices[strands->store.vertex_count - 1];
}

static void
append_vertex(Strands *strands, Vertex vertex)
{
    outline_add_vertex(&strands->store, vertex);
    last_strand(strands)->count++;
}

static void
begin_strand(Strands *strands, Vertex start)
{
    strands->items =
        array_reserve(strands->items, &strands->capacity, strands->count + 1, sizeof(Strand));
    strands->items[strands->count++] = (Strand){strands->store.vertex_count, 0, false};
    append_vertex(strands, start);
}

/* A ring should begin off the meridian, so that it ends on the same side. */
void
strands_begin(Strands *strands, Vertex start)
{
    strands->ring_start = strands->count;
    begin_strand(strands, start);
}

/* By a straight edge, the short way round. */
void
strands_extend(Strands *strands, Vertex to)
{
    Segment parts[2];
    int count = meridian_cut(&(Segment){{last_vertex(strands), 0}, {to, 0}}, parts);

    for (int i = 0; i < count; i++)
    {
        if (parts[i].from.at.x != last_vertex(strands).x)
            begin_strand(strands, parts[i].from.at);
        append_vertex(strands, parts[i].to.at);
    }
}

/* The ring's last strand goes on with its first. */
void
strands_close_ring(Strands *strands)
{
    Strand *first = &strands->items[strands->ring_start];

    if (first == last_strand(strands))
        return;
    for (int i = 1; i < first->count; i++)
        append_vertex(strands, strand_vertices(strands, first)[i]);
    *first = *last_strand(strands);
    strands->count--;
    for (int i = strands->ring_start; i < strands->count; i++)
        strands->items[i].is_cut = true;
}

/* Whether an odd number of edges lie due south of the point. */
static bool
is_odd_below(const Vertex *vertices, int count, Vertex point)
{
    bool is_odd = false;

    CHECK_FOR_INTERRUPTS();
    for (const Vertex *a = vertices, *b = a + 1; b < vertices + count; a++, b++)
        if ((a->x > point.x) != (b->x > point.x) &&
            a->y + (b->y - a->y) * (point.x - a->x) / (b->x - a->x) < point.y)
            is_odd = !is_odd;
    return is_odd;
}

/* Whether the rings put the point and the south pole on different sides. */
bool
strands_part_from_south_pole(const Strands *strands, Vertex point)
{
    bool is_odd = false;

    if (point.x == 180)
        point.x = -180;
    for (const Strand *strand = strands->items; strand < strands->items + strands->count; strand++)
        is_odd = is_odd != is_odd_below(strand_vertices(strands, strand), strand->count, point);
    return is_odd;
}

static void
add_strand(Outline *outline, const Strands *strands, const Strand *strand, bool backwards)
{
    for (int i = 0; i < strand->count; i++)
        outline_add_vertex(outline,
                           strand_vertices(strands, strand)[backwards ? strand->count - 1 - i : i]);
}

/* A line that begins on the meridian may leave a lone vertex on its other side. */
void
outline_add_lines(Outline *outline, const Strands *strands)
{
    for (int i = 0; i < strands->count; i++)
        if (strands->items[i].count > 1)
        {
            add_strand(outline, strands, &strands->items[i], false);
            outline_end_line(outline);
        }
}

static int
compare_ends(const void *left, const void *right, void *unused)
{
    const End *a = left, *b = right;

    return a->at.x != b->at.x ? COMPARE(a->at.x, b->at.x) : COMPARE(a->at.y, b->at.y);
}

static Joiner
joiner_of(const Strands *strands, bool has_south_pole)
{
    Joiner joiner = {.strands = strands,
                     .ends = palloc(2 * sizeof(End) * strands->count),
                     .places = palloc(2 * sizeof(int) * strands->count),
                     .is_used = palloc0(sizeof(bool) * strands->count),
                     .has_south_pole = has_south_pole};

    for (int i = 0; i < strands->count; i++)
    {
        const Strand *strand = &strands->items[i];
        const Vertex *vertices = strand_vertices(strands, strand);

        if (!strand->is_cut)
            continue;
        joiner.ends[joiner.count++] = (End){vertices[0], 2 * i};
        joiner.ends[joiner.count++] = (End){vertices[strand->count - 1], 2 * i + 1};
    }
    qsort_interruptible(joiner.ends, joiner.count, sizeof(End), compare_ends, NULL);
    for (int i = 0; i < joiner.count; i++)
        joiner.places[joiner.ends[i].number] = i;
    return joiner;
}

/* Goes along the edge of the map, and returns the number of the end that it comes to. */
static int
leave_end(Outline *outline, const Joiner *joiner, int number)
{
    int place = joiner->places[number];
    int per_side = joiner->count / 2;
    int rank = place % per_side;
    int step = (rank % 2 == 0) != joiner->has_south_pole ? 1 : -1;
    double side = joiner->ends[place].at.x;

    if (rank + step >= 0 && rank + step < per_side)
        return joiner->ends[place + step].number;
    outline_add_vertex(outline, (Vertex){side, 90 * step});
    outline_add_vertex(outline, (Vertex){-side, 90 * step});
    return joiner->ends[(place + per_side) % joiner->count].number;
}

/* A sliver on the meridian may have too few vertices for a ring. */
static void
close_shell(Outline *outline)
{
    do
        outline_add_vertex(outline, outline->vertices[outline->ring_start]);
    while (outline->vertex_count - outline->ring_start < 4);
    outline_end_ring(outline, false);
}

static void
add_joined_ring(Outline *outline, Joiner *joiner, int first_strand)
{
    int number = 2 * first_strand;

    do
    {
        joiner->is_used[number / 2] = true;
        add_strand(outline, joiner->strands, &joiner->strands->items[number / 2], number % 2 == 1);
        number = leave_end(outline, joiner, number ^ 1);
    } while (number != 2 * first_strand);
    close_shell(outline);
}

/* Adds the rings that were not cut and lie in the ring that was added last, as its holes. */
static void
add_holes(Outline *outline, Joiner *joiner, int shell_start)
{
    int shell_count = outline->vertex_count - shell_start;

    for (int i = 0; i < joiner->strands->count; i++)
    {
        const Strand *strand = &joiner->strands->items[i];
        const Vertex *at = strand_vertices(joiner->strands, strand);

        if (strand->is_cut || joiner->is_used[i])
            continue;

        /* A hole may touch its shell at a vertex, so the middle of an edge is tested. */
        Vertex probe = {(at[0].x + at[1].x) / 2, (at[0].y + at[1].y) / 2};

        if (!is_odd_below(outline->vertices + shell_start, shell_count, probe))
            continue;
        joiner->is_used[i] = true;
        add_strand(outline, joiner->strands, strand, false);
        outline_end_ring(outline, true);
    }
}

static void
add_world(Outline *outline)
{
    const Vertex corners[] = {{-180, -90}, {180, -90}, {180, 90}, {-180, 90}};

    for (size_t i = 0; i < lengthof(corners); i++)
        outline_add_vertex(outline, corners[i]);
    close_shell(outline);
}

/* Adds what lies inside an odd number of the rings. */
void
outline_add_area(Outline *outline, const Strands *strands, bool has_south_pole)
{
    Joiner joiner = joiner_of(strands, has_south_pole);
    int rings_before = outline->ring_count;

    if (joiner.count == 0 && has_south_pole)
        add_world(outline);
    for (int i = 0; i < strands->count; i++)
        if (strands->items[i].is_cut && !joiner.is_used[i])
        {
            int shell_start = outline->vertex_count;

            add_joined_ring(outline, &joiner, i);
            add_holes(outline, &joiner, shell_start);
        }
    for (int i = 0; i < strands->count; i++)
        if (!joiner.is_used[i])
        {
            add_strand(outline, strands, &strands->items[i], false);
            outline_end_ring(outline, outline->ring_count > rings_before);
        }
}
