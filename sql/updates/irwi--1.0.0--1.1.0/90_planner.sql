-- What the planner knows: statistics, selectivities, costs and numbers of rows

CREATE FUNCTION irwi_trajectory_analyze(internal) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_analyze(internal) IS 'collects statistics';

ALTER TYPE irwi_trajectory SET (ANALYZE = irwi_trajectory_analyze);

CREATE FUNCTION irwi_trajectory_selectivity(internal, oid, internal, integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_segment_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_selectivity(internal, oid, internal, integer)
    IS 'restriction selectivity of @@ and &&';

CREATE FUNCTION irwi_join_selectivity(internal, oid, internal, smallint, internal) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_join_selectivity(internal, oid, internal, smallint, internal)
    IS 'join selectivity of @@ and &&';

ALTER OPERATOR && (irwi_segment, irwi_window) SET (JOIN = irwi_join_selectivity);
ALTER OPERATOR && (irwi_window, irwi_segment) SET (JOIN = irwi_join_selectivity);
ALTER OPERATOR @@ (irwi_trajectory, irwi_step)
    SET (RESTRICT = irwi_trajectory_selectivity, JOIN = irwi_join_selectivity);
ALTER OPERATOR @@ (irwi_trajectory, irwi_step[])
    SET (RESTRICT = irwi_trajectory_selectivity, JOIN = irwi_join_selectivity);
ALTER OPERATOR && (irwi_trajectory, irwi_window)
    SET (RESTRICT = irwi_trajectory_selectivity, JOIN = irwi_join_selectivity);
ALTER OPERATOR && (irwi_window, irwi_trajectory)
    SET (RESTRICT = irwi_trajectory_selectivity, JOIN = irwi_join_selectivity);

CREATE FUNCTION irwi_matches_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_matches_support(internal) IS 'the cost of asking steps of a trajectory';

-- COST serves where the planner does not show the arguments, as with ANY.
ALTER FUNCTION irwi_matches(irwi_trajectory, irwi_step) SUPPORT irwi_matches_support COST 500;
ALTER FUNCTION irwi_matches(irwi_trajectory, irwi_step[]) SUPPORT irwi_matches_support COST 500;
ALTER FUNCTION irwi_overlaps(irwi_trajectory, irwi_window) SUPPORT irwi_matches_support COST 500;
ALTER FUNCTION irwi_overlaps(irwi_window, irwi_trajectory) SUPPORT irwi_matches_support COST 500;
ALTER FUNCTION irwi_visits(irwi_trajectory, irwi_step) SUPPORT irwi_matches_support;
ALTER FUNCTION irwi_occurrences(irwi_trajectory, irwi_step[]) SUPPORT irwi_matches_support;

CREATE FUNCTION irwi_trajectory_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_support(internal)
    IS 'the cost of a function that goes through a trajectory';

-- Here COST is that for 100 units.
ALTER FUNCTION irwi_clean(irwi_trajectory, interval, float8, boolean)
    SUPPORT irwi_trajectory_support COST 1000;
ALTER FUNCTION irwi_label(irwi_trajectory, tstzrange[], text[])
    SUPPORT irwi_trajectory_support COST 1000;
ALTER FUNCTION irwi_length(irwi_trajectory, boolean) SUPPORT irwi_trajectory_support COST 1000;
ALTER FUNCTION irwi_stops(irwi_trajectory, float8, interval, boolean)
    SUPPORT irwi_trajectory_support COST 1000;
ALTER FUNCTION irwi_near(irwi_trajectory, float8, boolean) SUPPORT irwi_trajectory_support COST 20;
ALTER FUNCTION irwi_closest_approach(irwi_trajectory, irwi_trajectory, boolean)
    SUPPORT irwi_trajectory_support COST 3000;
ALTER FUNCTION irwi_meters(irwi_trajectory, point) SUPPORT irwi_trajectory_support COST 1500;
ALTER FUNCTION irwi_meters(point, irwi_trajectory) SUPPORT irwi_trajectory_support COST 1500;
ALTER FUNCTION irwi_trajectory_distance(irwi_trajectory, point)
    SUPPORT irwi_trajectory_support COST 500;
ALTER FUNCTION irwi_trajectory_distance(point, irwi_trajectory)
    SUPPORT irwi_trajectory_support COST 500;

CREATE FUNCTION irwi_sequential_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_sequential_support(internal) IS 'how many rows a sequential query returns';

ALTER FUNCTION irwi_sequential_query(regclass, irwi_step[]) SUPPORT irwi_sequential_support;
ALTER FUNCTION irwi_sequential_units(regclass, irwi_step[]) SUPPORT irwi_sequential_support;
ALTER FUNCTION irwi_sequential_occurrences(regclass, irwi_step[]) SUPPORT irwi_sequential_support;
ALTER FUNCTION irwi_sequential_query_as(anyelement, regclass, irwi_step[])
    SUPPORT irwi_sequential_support;
ALTER FUNCTION irwi_sequential_units_as(anyelement, regclass, irwi_step[])
    SUPPORT irwi_sequential_support;
ALTER FUNCTION irwi_sequential_occurrences_as(anyelement, regclass, irwi_step[])
    SUPPORT irwi_sequential_support;
