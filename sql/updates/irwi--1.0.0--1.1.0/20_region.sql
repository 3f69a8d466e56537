COMMENT ON TYPE irwi_region IS 'an area with its boundary, or lines, or points';
