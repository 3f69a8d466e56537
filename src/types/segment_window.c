/*
 * `segment && window`. It is declared LEAKPROOF, so it may see rows that a policy hides: nothing
 * that it calls may raise an error that depends on the segment or shows the window.
 */
#include "types/segment.h"
#include "types/step.h"

static bool
segment_in_window(Datum segment, Datum window_datum)
{
    Step step = step_of_datum(window_datum);
    Window window = step_window(&step);

    return window_meets_segment(&window, DatumGetSegment(segment));
}

SQL_FUNCTION(irwi_segment_overlaps)
{
    PG_RETURN_BOOL(segment_in_window(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1)));
}

SQL_FUNCTION(irwi_window_overlaps_segment)
{
    PG_RETURN_BOOL(segment_in_window(PG_GETARG_DATUM(1), PG_GETARG_DATUM(0)));
}
