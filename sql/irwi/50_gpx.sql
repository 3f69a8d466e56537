-- GPX input

CREATE FUNCTION irwi_decode_xml(file bytea) RETURNS xml
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_decode_xml(bytea)
    IS 'the document in an XML file, read by its byte-order mark or declared encoding';

CREATE FUNCTION irwi_gpx_fixes(gpx xml)
    RETURNS TABLE (track integer, name text, track_segment integer, location point,
                   recorded_at timestamptz, elevation float8, label text)
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION irwi_gpx_fixes(xml) IS 'the timed track points of a GPX document';

CREATE FUNCTION irwi_from_gpx(gpx xml)
    RETURNS TABLE (track integer, name text, trajectory irwi_trajectory)
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000 ROWS 2;
COMMENT ON FUNCTION irwi_from_gpx(xml) IS 'the trajectory of each track that has timed points';
