-- irwi_segment

CREATE TYPE irwi_segment;

CREATE FUNCTION irwi_segment_in(cstring) RETURNS irwi_segment
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_in(cstring) IS 'text input';

CREATE FUNCTION irwi_segment_out(irwi_segment) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_out(irwi_segment) IS 'text output';

CREATE FUNCTION irwi_segment_recv(internal) RETURNS irwi_segment
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_recv(internal) IS 'binary input';

CREATE FUNCTION irwi_segment_send(irwi_segment) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_send(irwi_segment) IS 'binary output';

CREATE FUNCTION irwi_segment_analyze(internal) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_analyze(internal) IS 'collects statistics';

CREATE TYPE irwi_segment (
    INPUT = irwi_segment_in, OUTPUT = irwi_segment_out,
    RECEIVE = irwi_segment_recv, SEND = irwi_segment_send,
    ANALYZE = irwi_segment_analyze, INTERNALLENGTH = 48, ALIGNMENT = double
);
COMMENT ON TYPE irwi_segment IS 'a straight movement from one point and time to another';

CREATE FUNCTION irwi_segment(start_point point, start_time timestamptz,
                             end_point point, end_time timestamptz)
    RETURNS irwi_segment
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment(point, timestamptz, point, timestamptz) IS 'makes a segment';

CREATE FUNCTION irwi_start_point(irwi_segment) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_segment_start_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_start_point(irwi_segment) IS 'where a segment starts';

CREATE FUNCTION irwi_end_point(irwi_segment) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_segment_end_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_end_point(irwi_segment) IS 'where a segment ends';

CREATE FUNCTION irwi_start_time(irwi_segment) RETURNS timestamptz
    AS 'MODULE_PATHNAME', 'irwi_segment_start_time' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_start_time(irwi_segment) IS 'when a segment starts';

CREATE FUNCTION irwi_end_time(irwi_segment) RETURNS timestamptz
    AS 'MODULE_PATHNAME', 'irwi_segment_end_time' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_end_time(irwi_segment) IS 'when a segment ends';

CREATE FUNCTION irwi_period(irwi_segment) RETURNS tstzrange
    AS 'MODULE_PATHNAME', 'irwi_segment_period' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_period(irwi_segment)
    IS 'from the start of a segment to its end, both included';

CREATE FUNCTION irwi_position(irwi_segment, timestamptz) RETURNS point
    AS 'MODULE_PATHNAME', 'irwi_segment_position' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_position(irwi_segment, timestamptz)
    IS 'where a segment is at a time; NULL outside its period';

CREATE FUNCTION irwi_distance(irwi_segment, point) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_segment_distance' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_distance(irwi_segment, point) IS 'implements <->';

CREATE FUNCTION irwi_distance(point, irwi_segment) RETURNS float8
    AS 'MODULE_PATHNAME', 'irwi_point_distance' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_distance(point, irwi_segment) IS 'implements <->';

CREATE OPERATOR <-> (
    LEFTARG = irwi_segment, RIGHTARG = point, FUNCTION = irwi_distance,
    COMMUTATOR = <->
);
COMMENT ON OPERATOR <-> (irwi_segment, point) IS 'least planar distance';

CREATE OPERATOR <-> (
    LEFTARG = point, RIGHTARG = irwi_segment, FUNCTION = irwi_distance,
    COMMUTATOR = <->
);
COMMENT ON OPERATOR <-> (point, irwi_segment) IS 'least planar distance';
