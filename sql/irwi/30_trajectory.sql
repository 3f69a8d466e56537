-- irwi_trajectory

CREATE TYPE irwi_trajectory;

CREATE FUNCTION irwi_trajectory_in(cstring) RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_in(cstring) IS 'text input';

CREATE FUNCTION irwi_trajectory_out(irwi_trajectory) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_out(irwi_trajectory) IS 'text output';

CREATE FUNCTION irwi_trajectory_recv(internal) RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_recv(internal) IS 'binary input';

CREATE FUNCTION irwi_trajectory_send(irwi_trajectory) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_send(irwi_trajectory) IS 'binary output';

CREATE TYPE irwi_trajectory (
    INPUT = irwi_trajectory_in, OUTPUT = irwi_trajectory_out,
    RECEIVE = irwi_trajectory_recv, SEND = irwi_trajectory_send,
    ALIGNMENT = double, STORAGE = external
);
COMMENT ON TYPE irwi_trajectory IS 'a whole labelled trajectory';

CREATE FUNCTION irwi_trajectory_add_fix(internal, point, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_add_fix(internal, point, timestamptz, text)
    IS 'part of irwi_trajectory_agg';

CREATE FUNCTION irwi_trajectory_add_unit(internal, irwi_segment, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_add_unit(internal, irwi_segment, text)
    IS 'part of irwi_trajectory_agg';

CREATE FUNCTION irwi_trajectory_finish(internal) RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_trajectory_finish(internal) IS 'part of irwi_trajectory_agg';

CREATE AGGREGATE irwi_trajectory_agg(point, timestamptz, text) (
    SFUNC = irwi_trajectory_add_fix, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_trajectory_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_trajectory_agg(point, timestamptz, text)
    IS 'the trajectory of fixes in any order';

CREATE AGGREGATE irwi_trajectory_agg(irwi_segment, text) (
    SFUNC = irwi_trajectory_add_unit, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_trajectory_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_trajectory_agg(irwi_segment, text)
    IS 'the trajectory of units in any order';

CREATE FUNCTION irwi_units(irwi_trajectory) RETURNS TABLE (segment irwi_segment, label text)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_units(irwi_trajectory) IS 'the units in time order';

CREATE FUNCTION irwi_split(trajectory irwi_trajectory, max_gap interval DEFAULT NULL,
                           max_distance float8 DEFAULT NULL)
    RETURNS SETOF irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION irwi_split(irwi_trajectory, interval, float8)
    IS 'the pieces between pauses and jumps';

CREATE FUNCTION irwi_num_units(irwi_trajectory) RETURNS integer
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_num_units(irwi_trajectory) IS 'the number of units';

CREATE FUNCTION irwi_labels(irwi_trajectory) RETURNS text[]
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_labels(irwi_trajectory) IS 'the distinct labels, in order of first use';

CREATE FUNCTION irwi_start_point(irwi_trajectory) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_trajectory_start_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_start_point(irwi_trajectory) IS 'where a trajectory starts';

CREATE FUNCTION irwi_end_point(irwi_trajectory) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_trajectory_end_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_end_point(irwi_trajectory) IS 'where a trajectory ends';

CREATE FUNCTION irwi_start_time(irwi_trajectory) RETURNS timestamptz
    AS 'MODULE_PATHNAME', 'irwi_trajectory_start_time' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_start_time(irwi_trajectory) IS 'when a trajectory starts';

CREATE FUNCTION irwi_end_time(irwi_trajectory) RETURNS timestamptz
    AS 'MODULE_PATHNAME', 'irwi_trajectory_end_time' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_end_time(irwi_trajectory) IS 'when a trajectory ends';

CREATE FUNCTION irwi_period(irwi_trajectory) RETURNS tstzrange
    AS 'MODULE_PATHNAME', 'irwi_trajectory_period' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_period(irwi_trajectory)
    IS 'from the start of a trajectory to its end, both included';

CREATE FUNCTION irwi_box(irwi_trajectory) RETURNS box
    AS 'MODULE_PATHNAME', 'irwi_trajectory_box' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_box(irwi_trajectory) IS 'the box around a trajectory';

CREATE FUNCTION irwi_position(irwi_trajectory, timestamptz) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_trajectory_position' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_position(irwi_trajectory, timestamptz)
    IS 'where a trajectory is at a time; NULL if no unit covers it';

-- The planner does not count fetching a toasted value, so these costs stand for it.
CREATE FUNCTION irwi_matches(irwi_trajectory, irwi_step) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_trajectory_matches_step' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_matches(irwi_trajectory, irwi_step) IS 'implements @@';

CREATE OPERATOR @@ (
    LEFTARG = irwi_trajectory, RIGHTARG = irwi_step, FUNCTION = irwi_matches,
    RESTRICT = areasel, JOIN = areajoinsel
);
COMMENT ON OPERATOR @@ (irwi_trajectory, irwi_step) IS 'some unit satisfies the step';

CREATE FUNCTION irwi_matches(irwi_trajectory, irwi_step[]) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_trajectory_matches_steps' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_matches(irwi_trajectory, irwi_step[]) IS 'implements @@';

CREATE OPERATOR @@ (
    LEFTARG = irwi_trajectory, RIGHTARG = irwi_step[], FUNCTION = irwi_matches,
    RESTRICT = areasel, JOIN = areajoinsel
);
COMMENT ON OPERATOR @@ (irwi_trajectory, irwi_step[])
    IS 'the trajectory matches the steps in order';

CREATE FUNCTION irwi_overlaps(irwi_trajectory, irwi_window) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_trajectory_matches_step' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_overlaps(irwi_trajectory, irwi_window) IS 'implements &&';

CREATE OPERATOR && (
    LEFTARG = irwi_trajectory, RIGHTARG = irwi_window, FUNCTION = irwi_overlaps,
    COMMUTATOR = &&, RESTRICT = areasel, JOIN = areajoinsel
);
COMMENT ON OPERATOR && (irwi_trajectory, irwi_window) IS 'some unit is in the window';

CREATE FUNCTION irwi_overlaps(irwi_window, irwi_trajectory) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_window_overlaps_trajectory' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_overlaps(irwi_window, irwi_trajectory) IS 'implements &&';

CREATE OPERATOR && (
    LEFTARG = irwi_window, RIGHTARG = irwi_trajectory, FUNCTION = irwi_overlaps,
    COMMUTATOR = &&, RESTRICT = areasel, JOIN = areajoinsel
);
COMMENT ON OPERATOR && (irwi_window, irwi_trajectory) IS 'some unit is in the window';
