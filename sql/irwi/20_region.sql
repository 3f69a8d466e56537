-- irwi_region

CREATE TYPE irwi_region;

CREATE FUNCTION irwi_region_in(cstring) RETURNS irwi_region
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region_in(cstring) IS 'text input';

CREATE FUNCTION irwi_region_out(irwi_region) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region_out(irwi_region) IS 'text output';

CREATE FUNCTION irwi_region_recv(internal) RETURNS irwi_region
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region_recv(internal) IS 'binary input';

CREATE FUNCTION irwi_region_send(irwi_region) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region_send(irwi_region) IS 'binary output';

CREATE TYPE irwi_region (
    INPUT = irwi_region_in, OUTPUT = irwi_region_out,
    RECEIVE = irwi_region_recv, SEND = irwi_region_send,
    ALIGNMENT = double, STORAGE = extended
);
COMMENT ON TYPE irwi_region IS 'an area with its boundary, or lines, or points';

CREATE FUNCTION irwi_region(box) RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_region_from_box' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region(box) IS 'the region of a box';

CREATE CAST (box AS irwi_region) WITH FUNCTION irwi_region(box) AS IMPLICIT;
COMMENT ON CAST (box AS irwi_region) IS 'the region of a box';

CREATE FUNCTION irwi_region(circle) RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_region_from_circle' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region(circle) IS 'the region of a circle';

CREATE CAST (circle AS irwi_region) WITH FUNCTION irwi_region(circle) AS IMPLICIT;
COMMENT ON CAST (circle AS irwi_region) IS 'the region of a circle';

CREATE FUNCTION irwi_region(polygon) RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_region_from_polygon' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region(polygon) IS 'the region of a polygon';

CREATE CAST (polygon AS irwi_region) WITH FUNCTION irwi_region(polygon) AS IMPLICIT;
COMMENT ON CAST (polygon AS irwi_region) IS 'the region of a polygon';
