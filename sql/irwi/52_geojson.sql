-- GeoJSON output

CREATE FUNCTION irwi_as_geojson(segment irwi_segment, label text DEFAULT NULL) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_segment_as_geojson' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_segment, text) IS 'a unit as a GeoJSON Feature';

CREATE FUNCTION irwi_as_geojson(trajectory irwi_trajectory) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_trajectory_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_trajectory)
    IS 'a trajectory as a GeoJSON FeatureCollection';

CREATE FUNCTION irwi_as_geojson(region irwi_region) RETURNS json
    AS 'MODULE_PATHNAME', 'irwi_region_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_geojson(irwi_region) IS 'a region as a GeoJSON Polygon or MultiPolygon';
