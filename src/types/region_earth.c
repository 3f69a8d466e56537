/* Regions given in longitude, latitude and metres. */
#include "types/region.h"

#include "common/shortest_dec.h"

#include "types/moves.h"
#include "types/segment.h"

static void
require_within(double degrees, int limit, const char *argument)
{
    if (!(fabs(degrees) <= limit))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" must be from -%d to %d degrees, but is %s", argument, limit, limit,
                       double_to_shortest_decimal(degrees)),
                errhint("A box over the 180th meridian has \"west\" greater than \"east\". "
                        "For planar coordinates, use a box."));
}

static void
outline_add_rect(Outline *outline, Rect rect)
{
    outline_add_vertex(outline, (Vertex){rect.xmin, rect.ymin});
    outline_add_vertex(outline, (Vertex){rect.xmax, rect.ymin});
    outline_add_vertex(outline, (Vertex){rect.xmax, rect.ymax});
    outline_add_vertex(outline, (Vertex){rect.xmin, rect.ymax});
    outline_add_vertex(outline, (Vertex){rect.xmin, rect.ymin});
    outline_end_ring(outline, false);
}

/* A box, or one on each side of the 180th meridian. */
SQL_FUNCTION(irwi_bbox)
{
    double west = PG_GETARG_FLOAT8(0), south = PG_GETARG_FLOAT8(1);
    double east = PG_GETARG_FLOAT8(2), north = PG_GETARG_FLOAT8(3);
    Outline outline = {0};

    require_within(west, 180, "west");
    require_within(south, 90, "south");
    require_within(east, 180, "east");
    require_within(north, 90, "north");
    if (south > north)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"south\" must not be greater than \"north\""),
                errhint("The order is west, south, east, north."));
    if (west <= east)
        PG_RETURN_POINTER(region_of_corners((Vertex){west, south}, (Vertex){east, north}));
    outline_add_rect(&outline, (Rect){west, south, 180, north});
    outline_add_rect(&outline, (Rect){-180, south, east, north});
    PG_RETURN_POINTER(region_of_outline(REGION_POLYGON, &outline));
}

Region *
region_near_point(Datum point, double meters, bool planar)
{
    Vertex centre = vertex_of_point(point);

    if (!isfinite(centre.x) || !isfinite(centre.y) || isinf(meters))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"center\" and \"meters\" must be finite"));
    require_not_negative(meters, "meters");
    if (planar)
        return region_of_circle(centre, meters);
    require_degrees(&(Rect){centre.x, centre.y, centre.x, centre.y});
    return region_of_cap(centre, meters);
}

SQL_FUNCTION(irwi_near_point)
{
    PG_RETURN_POINTER(
        region_near_point(PG_GETARG_DATUM(0), PG_GETARG_FLOAT8(1), PG_GETARG_BOOL(2)));
}
