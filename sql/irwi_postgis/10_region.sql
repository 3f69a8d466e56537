-- A cast, not overloads of irwi_step and irwi_window, which would make a NULL region ambiguous.
-- PostGIS writes the shortest exact digits if it is allowed enough of them.

CREATE FUNCTION irwi_region(geometry) RETURNS irwi_region
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ST_AsText(ST_Force2D($1), 30)::irwi_region;
COMMENT ON FUNCTION irwi_region(geometry) IS 'the region of a polygon or multipolygon';

CREATE CAST (geometry AS irwi_region) WITH FUNCTION irwi_region(geometry) AS IMPLICIT;
COMMENT ON CAST (geometry AS irwi_region) IS 'the region of a polygon or multipolygon';
