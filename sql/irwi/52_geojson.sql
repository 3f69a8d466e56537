-- GeoJSON and MF-JSON

CREATE FUNCTION irwi_as_geojson(segment irwi_segment, label text DEFAULT NULL) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_segment_as_geojson' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_segment, text) IS 'a unit as a GeoJSON Feature';

CREATE FUNCTION irwi_as_geojson(trajectory irwi_trajectory) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_trajectory_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_trajectory)
    IS 'a trajectory as a GeoJSON FeatureCollection';

CREATE FUNCTION irwi_as_geojson(region irwi_region) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_region_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_region) IS 'a region as a GeoJSON geometry';

CREATE FUNCTION irwi_as_mfjson(trajectory irwi_trajectory) RETURNS json
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_mfjson(irwi_trajectory) IS 'a trajectory as a feature of MF-JSON';

CREATE FUNCTION irwi_from_geojson(geojson json)
    RETURNS TABLE (name text, trajectory irwi_trajectory)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION irwi_from_geojson(json) IS 'the trajectories in GeoJSON or MF-JSON';

CREATE FUNCTION irwi_from_geojson(geojson json, label text)
    RETURNS TABLE (name text, trajectory irwi_trajectory)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION irwi_from_geojson(json, text)
    IS 'the trajectories in GeoJSON or MF-JSON, labelled by the property of that name';
