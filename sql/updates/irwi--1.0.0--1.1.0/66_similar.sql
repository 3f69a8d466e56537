-- The discrete Frechet distance, and the M-tree that orders by it

CREATE FUNCTION irwi_frechet(a irwi_trajectory, b irwi_trajectory, planar boolean DEFAULT false)
    RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION irwi_frechet(irwi_trajectory, irwi_trajectory, boolean)
    IS 'the discrete Frechet distance in metres between the sequences of their fixes';

CREATE FUNCTION irwi_frechet_meters(irwi_trajectory, irwi_trajectory) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION irwi_frechet_meters(irwi_trajectory, irwi_trajectory) IS 'implements <~>';

CREATE OPERATOR <~> (
    LEFTARG = irwi_trajectory, RIGHTARG = irwi_trajectory, FUNCTION = irwi_frechet_meters,
    COMMUTATOR = <~>
);
COMMENT ON OPERATOR <~> (irwi_trajectory, irwi_trajectory) IS 'discrete Frechet distance in metres';

CREATE FUNCTION irwi_mtree_consistent(internal, irwi_trajectory, int2, oid, internal)
    RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_consistent(internal, irwi_trajectory, int2, oid, internal)
    IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_union(internal, internal) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_union(internal, internal) IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_compress(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_compress(internal) IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_penalty(internal, internal, internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_penalty(internal, internal, internal) IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_picksplit(internal, internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_picksplit(internal, internal) IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_same(bytea, bytea, internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_same(bytea, bytea, internal) IS 'part of irwi_mtree_ops';

CREATE FUNCTION irwi_mtree_distance(internal, irwi_trajectory, int2, oid, internal) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_mtree_distance(internal, irwi_trajectory, int2, oid, internal)
    IS 'part of irwi_mtree_ops';

CREATE OPERATOR CLASS irwi_mtree_ops FOR TYPE irwi_trajectory USING gist AS
    OPERATOR 1 <~> (irwi_trajectory, irwi_trajectory) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 irwi_mtree_consistent(internal, irwi_trajectory, int2, oid, internal),
    FUNCTION 2 irwi_mtree_union(internal, internal),
    FUNCTION 3 irwi_mtree_compress(internal),
    FUNCTION 5 irwi_mtree_penalty(internal, internal, internal),
    FUNCTION 6 irwi_mtree_picksplit(internal, internal),
    FUNCTION 7 irwi_mtree_same(bytea, bytea, internal),
    FUNCTION 8 irwi_mtree_distance(internal, irwi_trajectory, int2, oid, internal),
    STORAGE bytea;
COMMENT ON OPERATOR CLASS irwi_mtree_ops USING gist IS 'an M-tree, for ORDER BY <~>';
COMMENT ON OPERATOR FAMILY irwi_mtree_ops USING gist IS 'an M-tree, for ORDER BY <~>';
