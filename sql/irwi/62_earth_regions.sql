-- Regions on the Earth

CREATE FUNCTION irwi_bbox(west float8, south float8, east float8, north float8) RETURNS irwi_region
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_bbox(float8, float8, float8, float8)
    IS 'the region between two longitudes and two latitudes; west > east goes over the meridian';

CREATE FUNCTION irwi_near(center point, meters float8, planar boolean DEFAULT false)
    RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_near_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_near(point, float8, boolean)
    IS 'the region within so many metres of a longitude and latitude';
