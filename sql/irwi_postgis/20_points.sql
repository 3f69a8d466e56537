-- Geometry points as fixes

CREATE FUNCTION irwi_segment(start_point geometry, start_time timestamptz,
                             end_point geometry, end_time timestamptz)
    RETURNS irwi_segment
    AS 'MODULE_PATHNAME', 'irwi_segment_of_geometries' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment(geometry, timestamptz, geometry, timestamptz) IS 'makes a segment';

CREATE FUNCTION irwi_trajectory_add_geometry(internal, geometry, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_add_geometry(internal, geometry, timestamptz, text)
    IS 'part of irwi_trajectory_agg';

CREATE AGGREGATE irwi_trajectory_agg(geometry, timestamptz, text) (
    SFUNC = irwi_trajectory_add_geometry, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_trajectory_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_trajectory_agg(geometry, timestamptz, text)
    IS 'the trajectory of fixes in any order';

-- Between point and geometry, an untyped '(1,2)' or NULL would be ambiguous. PostgreSQL prefers
-- text for such arguments, so these keep them meaning a point.

CREATE FUNCTION irwi_segment(start_point text, start_time timestamptz,
                             end_point text, end_time timestamptz)
    RETURNS irwi_segment LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN irwi_segment(start_point::point, start_time, end_point::point, end_time);
COMMENT ON FUNCTION irwi_segment(text, timestamptz, text, timestamptz)
    IS 'makes a segment of untyped points';

CREATE FUNCTION irwi_trajectory_add_literal(internal, text, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_add_literal(internal, text, timestamptz, text)
    IS 'part of irwi_trajectory_agg';

CREATE AGGREGATE irwi_trajectory_agg(text, timestamptz, text) (
    SFUNC = irwi_trajectory_add_literal, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_trajectory_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_trajectory_agg(text, timestamptz, text)
    IS 'the trajectory of fixes with untyped points';
