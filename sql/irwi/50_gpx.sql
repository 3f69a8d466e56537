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

-- Each track segment is aggregated alone, so that no unit bridges the pause between two.
CREATE FUNCTION irwi_from_gpx(gpx xml)
    RETURNS TABLE (track integer, name text, trajectory irwi_trajectory)
    LANGUAGE sql STABLE STRICT PARALLEL SAFE COST 10000 ROWS 2
BEGIN ATOMIC
    SELECT part.track, part.name,
           irwi_trajectory_agg(unit.segment, unit.label
                               ORDER BY part.track_segment, unit.ordinality)
    FROM (SELECT fix.track, fix.name, fix.track_segment,
                 irwi_trajectory_agg(fix.location, fix.recorded_at, fix.label
                                     ORDER BY fix.ordinality) AS trajectory
          FROM irwi_gpx_fixes(gpx) WITH ORDINALITY AS fix
          GROUP BY fix.track, fix.name, fix.track_segment) AS part,
         irwi_units(part.trajectory) WITH ORDINALITY AS unit
    GROUP BY part.track, part.name
    ORDER BY part.track;
END;
COMMENT ON FUNCTION irwi_from_gpx(xml) IS 'the trajectory of each track that has timed points';
