-- Regions

CREATE OR REPLACE FUNCTION irwi_region(geometry) RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_region_from_geometry' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region(geometry) IS 'the region of points, lines or polygons';

COMMENT ON CAST (geometry AS irwi_region) IS 'the region of points, lines or polygons';

CREATE FUNCTION irwi_region(geography) RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_region_from_geography' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_region(geography) IS 'the region of a shape whose edges are great circles';

CREATE CAST (geography AS irwi_region) WITH FUNCTION irwi_region(geography) AS IMPLICIT;
COMMENT ON CAST (geography AS irwi_region) IS 'the region of a shape whose edges are great circles';

-- PostGIS casts well-known binary to both types, and it would be ambiguous.
CREATE FUNCTION irwi_region(bytea) RETURNS irwi_region
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN irwi_region($1::geometry);
COMMENT ON FUNCTION irwi_region(bytea) IS 'the region of a geometry in well-known binary';
