/* irwi_episodes: a trajectory cut wherever its label changes or its recording has a gap. */
#include "types/builder.h"

#include "types/segment.h"
#include "util/result.h"

typedef struct Episode
{
    TrajectoryBuilder *builder;
    Label label;
    int64 start;
    int64 end;
} Episode;

static void
end_episode(FunctionCallInfo fcinfo, const Trajectory *whole, Episode *episode)
{
    if (episode->builder->units.count == 0)
        return;

    bool has_label = episode->label != LABEL_NULL;
    Datum values[] = {text_datum(has_label ? whole->labels[episode->label] : (Text){"", 0}),
                      period_datum(episode->start, episode->end), builder_finish(episode->builder)};

    result_add(fcinfo, values, has_label ? 0 : 1);
    for (size_t i = 0; i < lengthof(values); i++)
        pfree(DatumGetPointer(values[i]));
    builder_clear(episode->builder);
}

SQL_FUNCTION(irwi_episodes)
{
    Trajectory whole = trajectory_of_datum(PG_GETARG_DATUM(0));
    TrajectoryCursor cursor = trajectory_cursor(&whole);
    Episode episode = {.builder = builder_create(), .label = LABEL_TOTAL};

    result_begin(fcinfo);
    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        const Segment *segment = &unit->segment;

        if (unit->label != episode.label || segment->from.t > episode.end)
        {
            end_episode(fcinfo, &whole, &episode);
            episode = (Episode){episode.builder, unit->label, segment->from.t, segment->to.t};
        }
        episode.end = Max(episode.end, segment->to.t);
        builder_add(episode.builder, segment, whole.labels[unit->label]);
    }
    end_episode(fcinfo, &whole, &episode);
    return 0;
}
