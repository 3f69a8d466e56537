-- Lengths, speeds and stops, in metres or in the unit of a plane

CREATE FUNCTION irwi_length(segment irwi_segment, planar boolean DEFAULT false) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_segment_length' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION irwi_length(irwi_segment, boolean) IS 'metres from start to end';

CREATE FUNCTION irwi_length(trajectory irwi_trajectory, planar boolean DEFAULT false) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_trajectory_length' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION irwi_length(irwi_trajectory, boolean) IS 'metres travelled, gaps left out';

CREATE FUNCTION irwi_speed(segment irwi_segment, planar boolean DEFAULT false) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION irwi_speed(irwi_segment, boolean) IS 'metres a second; NULL for an instant';

CREATE FUNCTION irwi_stops(trajectory irwi_trajectory, meters float8, lasting interval,
                           planar boolean DEFAULT false)
    RETURNS TABLE (period tstzrange, center point)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 10;
COMMENT ON FUNCTION irwi_stops(irwi_trajectory, float8, interval, boolean)
    IS 'each stay within that distance of a center for that long';
