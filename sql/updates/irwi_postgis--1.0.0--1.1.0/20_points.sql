-- Geometry points as fixes

CREATE OR REPLACE FUNCTION irwi_segment(start_point geometry, start_time timestamptz,
                                        end_point geometry, end_time timestamptz)
    RETURNS irwi_segment
    AS 'MODULE_PATHNAME', 'irwi_segment_of_geometries' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
