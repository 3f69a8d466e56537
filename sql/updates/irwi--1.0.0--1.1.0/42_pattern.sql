-- When, and how often, a trajectory meets steps

CREATE FUNCTION irwi_weekly(during tstzrange, days integer[], from_time time, to_time time, zone text)
    RETURNS tstzmultirange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION irwi_weekly(tstzrange, integer[], time, time, text)
    IS 'some hours of some weekdays, by the clock of a time zone';

CREATE FUNCTION irwi_visits(trajectory irwi_trajectory, step irwi_step) RETURNS SETOF tstzrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 5;
COMMENT ON FUNCTION irwi_visits(irwi_trajectory, irwi_step) IS 'the periods in which a step holds';

CREATE FUNCTION irwi_occurrences(trajectory irwi_trajectory, VARIADIC steps irwi_step[])
    RETURNS TABLE (occurrence integer, visits tstzrange[])
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 5;
COMMENT ON FUNCTION irwi_occurrences(irwi_trajectory, irwi_step[])
    IS 'each time that a trajectory matches the steps';

CREATE FUNCTION irwi_sequential_occurrences(index regclass, VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id bigint, occurrence integer, visits tstzrange[])
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION irwi_sequential_occurrences(regclass, irwi_step[])
    IS 'each time that a trajectory of a table of units matches the steps';

CREATE FUNCTION irwi_clip(trajectory irwi_trajectory, step irwi_step) RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION irwi_clip(irwi_trajectory, irwi_step) IS 'a trajectory cut to the visits of a step';

CREATE FUNCTION irwi_episodes(trajectory irwi_trajectory)
    RETURNS TABLE (label text, period tstzrange, trajectory irwi_trajectory)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION irwi_episodes(irwi_trajectory) IS 'each unbroken run of one label';
