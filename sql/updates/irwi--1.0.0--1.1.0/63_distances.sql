-- Distances in metres, and those of whole trajectories.
-- The names are new, as an overload of irwi_distance would make a call with a literal ambiguous.

CREATE FUNCTION irwi_meters(irwi_segment, point) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_segment_meters' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION irwi_meters(irwi_segment, point) IS 'implements <@>';

CREATE OPERATOR <@> (
    LEFTARG = irwi_segment, RIGHTARG = point, FUNCTION = irwi_meters,
    COMMUTATOR = <@>
);
COMMENT ON OPERATOR <@> (irwi_segment, point) IS 'least distance in metres';

CREATE FUNCTION irwi_meters(point, irwi_segment) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_point_segment_meters' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION irwi_meters(point, irwi_segment) IS 'implements <@>';

CREATE OPERATOR <@> (
    LEFTARG = point, RIGHTARG = irwi_segment, FUNCTION = irwi_meters,
    COMMUTATOR = <@>
);
COMMENT ON OPERATOR <@> (point, irwi_segment) IS 'least distance in metres';

CREATE FUNCTION irwi_meters(irwi_trajectory, point) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_trajectory_meters' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_meters(irwi_trajectory, point) IS 'implements <@>';

CREATE OPERATOR <@> (
    LEFTARG = irwi_trajectory, RIGHTARG = point, FUNCTION = irwi_meters,
    COMMUTATOR = <@>
);
COMMENT ON OPERATOR <@> (irwi_trajectory, point) IS 'least distance in metres';

CREATE FUNCTION irwi_meters(point, irwi_trajectory) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_point_trajectory_meters' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_meters(point, irwi_trajectory) IS 'implements <@>';

CREATE OPERATOR <@> (
    LEFTARG = point, RIGHTARG = irwi_trajectory, FUNCTION = irwi_meters,
    COMMUTATOR = <@>
);
COMMENT ON OPERATOR <@> (point, irwi_trajectory) IS 'least distance in metres';

CREATE FUNCTION irwi_trajectory_distance(irwi_trajectory, point) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_trajectory_distance' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_trajectory_distance(irwi_trajectory, point) IS 'implements <->';

CREATE OPERATOR <-> (
    LEFTARG = irwi_trajectory, RIGHTARG = point, FUNCTION = irwi_trajectory_distance,
    COMMUTATOR = <->
);
COMMENT ON OPERATOR <-> (irwi_trajectory, point) IS 'least planar distance';

CREATE FUNCTION irwi_trajectory_distance(point, irwi_trajectory) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_point_trajectory_distance' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_trajectory_distance(point, irwi_trajectory) IS 'implements <->';

CREATE OPERATOR <-> (
    LEFTARG = point, RIGHTARG = irwi_trajectory, FUNCTION = irwi_trajectory_distance,
    COMMUTATOR = <->
);
COMMENT ON OPERATOR <-> (point, irwi_trajectory) IS 'least planar distance';

-- An update can add to a family but not to its class, and a new database must be the same.
ALTER OPERATOR FAMILY irwi_trajectory_ops USING irwi ADD
    OPERATOR 8 <-> (irwi_trajectory, point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 9 <@> (irwi_trajectory, point) FOR ORDER BY pg_catalog.float_ops;

ALTER OPERATOR FAMILY irwi_segment_ops USING irwi ADD
    OPERATOR 10 <@> (irwi_segment, point) FOR ORDER BY pg_catalog.float_ops;
