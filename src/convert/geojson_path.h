/* What lines and moving points in JSON share: positions, times and labels in parallel arrays. */
#ifndef IRWI_CONVERT_GEOJSON_PATH_H
#define IRWI_CONVERT_GEOJSON_PATH_H

#include "convert/json_view.h"
#include "types/builder.h"

/* The name of a plane that is not the Earth's degrees, and is otherwise unknown. */
#define PLANE_CRS "http://www.opengis.net/def/crs/OGC/0/Engineering2D"

typedef enum Interpolation
{
    INTERPOLATION_LINEAR,
    INTERPOLATION_STEP,    /* stands still until the next fix */
    INTERPOLATION_DISCRETE /* is nowhere between fixes */
} Interpolation;

typedef struct TimedPath
{
    Json positions;
    Json times;
    Json labels; /* one for all, for each unit, or for each position */
    Interpolation interpolation;
    bool is_planar;
    bool may_be_degrees; /* though taken for planar: they are, if a step jumps the meridian */
    bool is_recorded;    /* from a device: in any order, with repeats, perhaps in epoch seconds */
} TimedPath;

/* Where features go, and what is asked and found out about them. */
typedef struct Intake
{
    TrajectoryBuilder *builder;
    const char *label_property; /* or NULL, to choose one */
    bool has_found_property;
    int skipped_positions;
} Intake;

extern int64 json_time(Json time, bool may_be_seconds);
extern Text json_label(Json label);
extern bool labels_fit(Json labels, int times);
extern void check_label_count(Json labels, int times);
extern void add_path(Intake *intake, const TimedPath *path);
extern bool crs_is_planar(const JsonMembers *object, bool otherwise);
extern Json find_labels(Intake *intake, const JsonMembers *object);

#endif
