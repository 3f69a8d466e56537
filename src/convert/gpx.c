/* irwi_gpx_fixes and irwi_from_gpx: GPX tracks as rows of fixes, and as trajectories. */
#include "convert/gpx_tracks.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "types/fixes.h"
#include "types/segment.h"
#include "util/result.h"

typedef enum FixColumn
{
    COLUMN_TRACK,
    COLUMN_NAME,
    COLUMN_TRACK_SEGMENT,
    COLUMN_LOCATION,
    COLUMN_TIME,
    COLUMN_ELEVATION,
    COLUMN_LABEL,
    COLUMN_COUNT
} FixColumn;

static Text
label_of(const GpxTrack *track, const GpxPoint *point)
{
    const char *type = point->type != NULL ? point->type : track->type;

    return type != NULL ? (Text){type, (int) strlen(type)} : TEXT_NULL;
}

static Datum
name_of(const GpxTrack *track)
{
    return track->name != NULL ? CStringGetTextDatum(track->name) : 0;
}

static void
return_fix(FunctionCallInfo fcinfo, const GpxTrack *track, const GpxPoint *point)
{
    Text label = label_of(track, point);
    Datum values[COLUMN_COUNT] = {[COLUMN_TRACK] = Int32GetDatum(track->number),
                                  [COLUMN_NAME] = name_of(track),
                                  [COLUMN_TRACK_SEGMENT] = Int32GetDatum(point->segment),
                                  [COLUMN_LOCATION] = point_datum(point->fix.at),
                                  [COLUMN_TIME] = TimestampTzGetDatum(point->fix.t),
                                  [COLUMN_ELEVATION] = Float8GetDatum(point->elevation),
                                  [COLUMN_LABEL] = label.bytes != NULL ? text_datum(label) : 0};

    result_add(fcinfo, values,
               (track->name == NULL) << COLUMN_NAME |
                   !isfinite(point->elevation) << COLUMN_ELEVATION |
                   (label.bytes == NULL) << COLUMN_LABEL);
}

static void
return_fixes(FunctionCallInfo fcinfo, const GpxTrack *track)
{
    MemoryContext row =
        AllocSetContextCreate(CurrentMemoryContext, "irwi GPX fix", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(row);

    for (int i = 0; i < track->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        return_fix(fcinfo, track, &track->points[i]);
        MemoryContextReset(row);
    }
    MemoryContextSwitchTo(caller);
}

SQL_FUNCTION(irwi_gpx_fixes)
{
    result_begin(fcinfo);
    gpx_read_tracks(text_of_datum(PG_GETARG_DATUM(0)), return_fixes, fcinfo);
    return 0;
}

/* Adds the track segment that begins at point `first`, and returns its number of points. */
static int
add_segment(TrajectoryBuilder *builder, const GpxTrack *track, int first)
{
    const GpxPoint *points = track->points + first;
    int count = 1;

    while (first + count < track->count && points[count].segment == points[0].segment)
        count++;

    LabelledFix *fixes = palloc_extended(count * sizeof(LabelledFix), MCXT_ALLOC_HUGE);

    for (int i = 0; i < count; i++)
    {
        Label label = builder_label(builder, label_of(track, &points[i]));

        CHECK_FOR_INTERRUPTS();
        fixes[i] = (LabelledFix){points[i].fix, label, i};
    }
    fixes_join(builder, fixes, fixes_arrange(fixes, count), false);
    pfree(fixes);
    return count;
}

/* No unit bridges the pause between two track segments. */
static void
return_trajectory(FunctionCallInfo fcinfo, const GpxTrack *track)
{
    TrajectoryBuilder *builder = builder_create();

    for (int first = 0; first < track->count;)
        first += add_segment(builder, track, first);

    Datum values[] = {Int32GetDatum(track->number), name_of(track), builder_finish(builder)};

    result_add(fcinfo, values, (track->name == NULL) << COLUMN_NAME);
}

SQL_FUNCTION(irwi_from_gpx)
{
    result_begin(fcinfo);
    gpx_read_tracks(text_of_datum(PG_GETARG_DATUM(0)), return_trajectory, fcinfo);
    return 0;
}
