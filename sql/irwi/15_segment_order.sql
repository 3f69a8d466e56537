-- Equality and order of segments: by start time, end time, start point and end point.

CREATE FUNCTION irwi_segment_eq(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_eq(irwi_segment, irwi_segment) IS 'implements =';

CREATE OPERATOR = (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_eq,
    COMMUTATOR = =, NEGATOR = <>, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (irwi_segment, irwi_segment) IS 'equal';

CREATE FUNCTION irwi_segment_ne(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_ne(irwi_segment, irwi_segment) IS 'implements <>';

CREATE OPERATOR <> (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_ne,
    COMMUTATOR = <>, NEGATOR = =, RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (irwi_segment, irwi_segment) IS 'not equal';

CREATE FUNCTION irwi_segment_lt(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_lt(irwi_segment, irwi_segment) IS 'implements <';

CREATE OPERATOR < (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_lt,
    COMMUTATOR = >, NEGATOR = >=, RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (irwi_segment, irwi_segment) IS 'sorts before';

CREATE FUNCTION irwi_segment_le(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_le(irwi_segment, irwi_segment) IS 'implements <=';

CREATE OPERATOR <= (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_le,
    COMMUTATOR = >=, NEGATOR = >, RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (irwi_segment, irwi_segment) IS 'sorts before or equal';

CREATE FUNCTION irwi_segment_gt(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_gt(irwi_segment, irwi_segment) IS 'implements >';

CREATE OPERATOR > (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_gt,
    COMMUTATOR = <, NEGATOR = <=, RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (irwi_segment, irwi_segment) IS 'sorts after';

CREATE FUNCTION irwi_segment_ge(irwi_segment, irwi_segment) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_ge(irwi_segment, irwi_segment) IS 'implements >=';

CREATE OPERATOR >= (
    LEFTARG = irwi_segment, RIGHTARG = irwi_segment, FUNCTION = irwi_segment_ge,
    COMMUTATOR = <=, NEGATOR = <, RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (irwi_segment, irwi_segment) IS 'sorts after or equal';

CREATE FUNCTION irwi_segment_cmp(irwi_segment, irwi_segment) RETURNS integer
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_cmp(irwi_segment, irwi_segment) IS 'B-tree comparison';

CREATE FUNCTION irwi_segment_hash(irwi_segment) RETURNS integer
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_hash(irwi_segment) IS 'hash';

CREATE FUNCTION irwi_segment_hash_extended(irwi_segment, bigint) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_segment_hash_extended(irwi_segment, bigint) IS 'hash with a seed';

CREATE OPERATOR CLASS irwi_segment_ops DEFAULT FOR TYPE irwi_segment USING btree AS
    OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
    FUNCTION 1 irwi_segment_cmp(irwi_segment, irwi_segment);
COMMENT ON OPERATOR CLASS irwi_segment_ops USING btree IS 'segments in time order';
COMMENT ON OPERATOR FAMILY irwi_segment_ops USING btree IS 'segments in time order';

CREATE OPERATOR CLASS irwi_segment_ops DEFAULT FOR TYPE irwi_segment USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 irwi_segment_hash(irwi_segment),
    FUNCTION 2 irwi_segment_hash_extended(irwi_segment, bigint);
COMMENT ON OPERATOR CLASS irwi_segment_ops USING hash IS 'equal segments';
COMMENT ON OPERATOR FAMILY irwi_segment_ops USING hash IS 'equal segments';
