-- What stands still is now written as points.

COMMENT ON FUNCTION irwi_as_wkb(irwi_segment) IS 'a line with times, in well-known binary';
COMMENT ON FUNCTION irwi_as_wkb(irwi_trajectory) IS 'lines with times, in well-known binary';
COMMENT ON FUNCTION irwi_as_geometry(irwi_segment) IS 'a LINESTRING M, or points for a standstill';
COMMENT ON CAST (irwi_segment AS geometry) IS 'a LINESTRING M, or points for a standstill';
COMMENT ON FUNCTION irwi_as_geometry(irwi_trajectory) IS 'a LINESTRING M for each leg, or points';
COMMENT ON CAST (irwi_trajectory AS geometry) IS 'a LINESTRING M for each leg, or points';
