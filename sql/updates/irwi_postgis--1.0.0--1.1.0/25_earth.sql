-- Points in longitude and latitude. Left to cast a geometry to geography, PostGIS would force
-- coordinates without an SRID into the range of degrees, so both types have their own functions.

CREATE FUNCTION irwi_near(center geometry, meters float8, planar boolean DEFAULT false)
    RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_near_geometry' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_near(geometry, float8, boolean)
    IS 'the region within some metres of a point';

CREATE FUNCTION irwi_track_add_geometry(internal, geometry, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_track_add_geometry(internal, geometry, timestamptz, text)
    IS 'part of irwi_track_agg';

CREATE AGGREGATE irwi_track_agg(location geometry, at timestamptz, label text) (
    SFUNC = irwi_track_add_geometry, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_track_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_track_agg(geometry, timestamptz, text)
    IS 'the trajectory of fixes on the Earth, in any order';

CREATE FUNCTION irwi_near(center geography, meters float8, planar boolean DEFAULT false)
    RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_near_geometry' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_near(geography, float8, boolean)
    IS 'the region within some metres of a point';

CREATE FUNCTION irwi_track_add_geometry(internal, geography, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_track_add_geometry(internal, geography, timestamptz, text)
    IS 'part of irwi_track_agg';

CREATE AGGREGATE irwi_track_agg(location geography, at timestamptz, label text) (
    SFUNC = irwi_track_add_geometry, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_track_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_track_agg(geography, timestamptz, text)
    IS 'the trajectory of fixes on the Earth, in any order';
