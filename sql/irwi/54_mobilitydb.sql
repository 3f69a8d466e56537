-- MobilityDB's temporal types, as text, so that neither extension needs the other

CREATE FUNCTION irwi_from_mobilitydb(tgeompoint text, ttext text DEFAULT NULL)
    RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_from_mobilitydb(text, text)
    IS 'the trajectory of a tgeompoint, with the labels of a ttext';

CREATE FUNCTION irwi_as_tgeompoint(trajectory irwi_trajectory, srid integer DEFAULT 0) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_tgeompoint(irwi_trajectory, integer)
    IS 'the movement as the text of a tgeompoint';

CREATE FUNCTION irwi_as_ttext(trajectory irwi_trajectory) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_as_ttext(irwi_trajectory) IS 'the labels as the text of a ttext';
