-- GPX input

CREATE OR REPLACE FUNCTION irwi_from_gpx(gpx xml)
    RETURNS TABLE (track integer, name text, trajectory irwi_trajectory)
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000 ROWS 2;
