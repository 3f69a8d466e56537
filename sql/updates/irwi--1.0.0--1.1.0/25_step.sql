ALTER FUNCTION irwi_step(irwi_region, tstzrange, text[], interval) RENAME TO irwi_step_1_0;

CREATE FUNCTION irwi_step(region irwi_region DEFAULT NULL, during tstzrange DEFAULT NULL,
                          labels text[] DEFAULT NULL, within interval DEFAULT NULL,
                          outside irwi_region DEFAULT NULL, except_labels text[] DEFAULT NULL,
                          times tstzmultirange DEFAULT NULL, max_break interval DEFAULT NULL,
                          lasting interval DEFAULT NULL, after interval DEFAULT NULL,
                          avoiding irwi_step DEFAULT NULL, directly boolean DEFAULT NULL,
                          at_start boolean DEFAULT NULL, at_end boolean DEFAULT NULL)
    RETURNS irwi_step
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_step(irwi_region, tstzrange, text[], interval, irwi_region, text[],
                              tstzmultirange, interval, interval, interval, irwi_step, boolean,
                              boolean, boolean)
    IS 'makes a step; a NULL part restricts nothing';

-- Views and indexes that were made with version 1.0 refer to its irwi_step, which lives on under
-- this name: beside the new one, every call would be ambiguous. The planner sees through it.
CREATE OR REPLACE FUNCTION irwi_step_1_0(region irwi_region DEFAULT NULL, during tstzrange DEFAULT NULL,
                                         labels text[] DEFAULT NULL, within interval DEFAULT NULL)
    RETURNS irwi_step LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN irwi_step(region, during, labels, within);
COMMENT ON FUNCTION irwi_step_1_0(irwi_region, tstzrange, text[], interval)
    IS 'irwi_step in objects that were made with version 1.0';
