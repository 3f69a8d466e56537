-- Segments and trajectories as lines and points whose M is seconds since 1970

CREATE FUNCTION irwi_as_wkb(irwi_segment) RETURNS bytea
    AS 'MODULE_PATHNAME', 'irwi_segment_as_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_wkb(irwi_segment) IS 'a line with times, in well-known binary';

CREATE FUNCTION irwi_as_wkb(irwi_trajectory) RETURNS bytea
    AS 'MODULE_PATHNAME', 'irwi_trajectory_as_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_wkb(irwi_trajectory) IS 'lines with times, in well-known binary';

CREATE FUNCTION irwi_as_geometry(irwi_segment) RETURNS geometry
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ST_GeomFromEWKB(irwi_as_wkb($1));
COMMENT ON FUNCTION irwi_as_geometry(irwi_segment) IS 'a LINESTRING M, or points for a standstill';

CREATE CAST (irwi_segment AS geometry) WITH FUNCTION irwi_as_geometry(irwi_segment) AS ASSIGNMENT;
COMMENT ON CAST (irwi_segment AS geometry) IS 'a LINESTRING M, or points for a standstill';

CREATE FUNCTION irwi_as_geometry(irwi_trajectory) RETURNS geometry
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ST_GeomFromEWKB(irwi_as_wkb($1));
COMMENT ON FUNCTION irwi_as_geometry(irwi_trajectory) IS 'a LINESTRING M for each leg, or points';

CREATE CAST (irwi_trajectory AS geometry) WITH FUNCTION irwi_as_geometry(irwi_trajectory)
    AS ASSIGNMENT;
COMMENT ON CAST (irwi_trajectory AS geometry) IS 'a LINESTRING M for each leg, or points';
