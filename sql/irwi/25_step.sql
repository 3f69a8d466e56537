-- irwi_window and irwi_step

CREATE TYPE irwi_window;

CREATE FUNCTION irwi_window_in(cstring) RETURNS irwi_window
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window_in(cstring) IS 'text input';

CREATE FUNCTION irwi_window_out(irwi_window) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window_out(irwi_window) IS 'text output';

CREATE FUNCTION irwi_window_recv(internal) RETURNS irwi_window
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window_recv(internal) IS 'binary input';

CREATE FUNCTION irwi_window_send(irwi_window) RETURNS bytea
    AS 'MODULE_PATHNAME', 'irwi_step_send' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window_send(irwi_window) IS 'binary output';

CREATE TYPE irwi_window (
    INPUT = irwi_window_in, OUTPUT = irwi_window_out,
    RECEIVE = irwi_window_recv, SEND = irwi_window_send,
    ALIGNMENT = double, STORAGE = extended
);
COMMENT ON TYPE irwi_window IS 'a region during a period';

CREATE FUNCTION irwi_window(region irwi_region DEFAULT NULL, during tstzrange DEFAULT NULL)
    RETURNS irwi_window
    AS 'MODULE_PATHNAME', 'irwi_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window(irwi_region, tstzrange)
    IS 'makes a window; a NULL part restricts nothing';

CREATE TYPE irwi_step;

CREATE FUNCTION irwi_step_in(cstring) RETURNS irwi_step
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step_in(cstring) IS 'text input';

CREATE FUNCTION irwi_step_out(irwi_step) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step_out(irwi_step) IS 'text output';

CREATE FUNCTION irwi_step_recv(internal) RETURNS irwi_step
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step_recv(internal) IS 'binary input';

CREATE FUNCTION irwi_step_send(irwi_step) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step_send(irwi_step) IS 'binary output';

CREATE TYPE irwi_step (
    INPUT = irwi_step_in, OUTPUT = irwi_step_out,
    RECEIVE = irwi_step_recv, SEND = irwi_step_send,
    ALIGNMENT = double, STORAGE = extended
);
COMMENT ON TYPE irwi_step IS 'one step of a sequential query';

CREATE FUNCTION irwi_step(region irwi_region DEFAULT NULL, during tstzrange DEFAULT NULL,
                          labels text[] DEFAULT NULL, within interval DEFAULT NULL,
                          outside irwi_region DEFAULT NULL, except_labels text[] DEFAULT NULL,
                          times tstzmultirange DEFAULT NULL, max_break interval DEFAULT NULL,
                          lasting interval DEFAULT NULL, after interval DEFAULT NULL,
                          avoiding irwi_step DEFAULT NULL, directly boolean DEFAULT NULL,
                          at_start boolean DEFAULT NULL, at_end boolean DEFAULT NULL)
    RETURNS irwi_step
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step(irwi_region, tstzrange, text[], interval, irwi_region, text[],
                              tstzmultirange, interval, interval, interval, irwi_step, boolean,
                              boolean, boolean)
    IS 'makes a step; a NULL part restricts nothing';

-- Views and indexes that were made with version 1.0 refer to its irwi_step, which lives on under
-- this name: beside the new one, every call would be ambiguous. The planner sees through it.
CREATE FUNCTION irwi_step_1_0(region irwi_region DEFAULT NULL, during tstzrange DEFAULT NULL,
                              labels text[] DEFAULT NULL, within interval DEFAULT NULL)
    RETURNS irwi_step LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN irwi_step(region, during, labels, within);
COMMENT ON FUNCTION irwi_step_1_0(irwi_region, tstzrange, text[], interval)
    IS 'irwi_step in objects that were made with version 1.0';

-- postgres_fdw ships only values of an extension's own types, and before PostgreSQL 17 array types
-- are not among them. SET SCHEMA cannot move such a member, so the extension is not relocatable.
DO $$
BEGIN
    IF pg_catalog.current_setting('server_version_num')::integer < 170000 THEN
        ALTER EXTENSION irwi ADD TYPE irwi_step[];
    END IF;
END $$;
COMMENT ON TYPE irwi_step[] IS 'the steps of a sequential query';

-- Without these, a call with one untyped literal would be read as a cast.
CREATE FUNCTION irwi_window(unknown) RETURNS irwi_window
    AS 'MODULE_PATHNAME', 'irwi_step_of_literal' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_window(unknown) IS 'makes a window of a region given as a literal';

CREATE FUNCTION irwi_step(unknown) RETURNS irwi_step
    AS 'MODULE_PATHNAME', 'irwi_step_of_literal' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step(unknown) IS 'makes a step of a region given as a literal';

CREATE FUNCTION irwi_segment_selectivity(internal, oid, internal, integer) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_selectivity(internal, oid, internal, integer)
    IS 'estimates segment && window';

CREATE FUNCTION irwi_overlaps(irwi_segment, irwi_window) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_segment_overlaps' LANGUAGE C
    IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE COST 4;
COMMENT ON FUNCTION irwi_overlaps(irwi_segment, irwi_window) IS 'implements &&';

CREATE OPERATOR && (
    LEFTARG = irwi_segment, RIGHTARG = irwi_window, FUNCTION = irwi_overlaps,
    COMMUTATOR = &&, RESTRICT = irwi_segment_selectivity, JOIN = contjoinsel
);
COMMENT ON OPERATOR && (irwi_segment, irwi_window)
    IS 'the segment is in the region at some time in the period';

CREATE FUNCTION irwi_overlaps(irwi_window, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_window_overlaps_segment' LANGUAGE C
    IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE COST 4;
COMMENT ON FUNCTION irwi_overlaps(irwi_window, irwi_segment) IS 'implements &&';

CREATE OPERATOR && (
    LEFTARG = irwi_window, RIGHTARG = irwi_segment, FUNCTION = irwi_overlaps,
    COMMUTATOR = &&, RESTRICT = irwi_segment_selectivity, JOIN = contjoinsel
);
COMMENT ON OPERATOR && (irwi_window, irwi_segment)
    IS 'the segment is in the region at some time in the period';
