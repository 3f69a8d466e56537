-- Two trajectories at the same time

CREATE FUNCTION irwi_near(trajectory irwi_trajectory, meters float8, planar boolean DEFAULT false)
    RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_near_trajectory' LANGUAGE C
    IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION irwi_near(irwi_trajectory, float8, boolean)
    IS 'the moving region within so many metres of a trajectory at each time';

-- Of several types, PostgreSQL takes an untyped literal or parameter only for a text.
CREATE FUNCTION irwi_near(center text, meters float8, planar boolean DEFAULT false)
    RETURNS irwi_region
    AS 'MODULE_PATHNAME', 'irwi_near_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION irwi_near(text, float8, boolean)
    IS 'the region within so many metres of an untyped point or trajectory';

CREATE FUNCTION irwi_closest_approach(a irwi_trajectory, b irwi_trajectory,
                                      planar boolean DEFAULT false,
                                      OUT at timestamptz, OUT meters float8)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION irwi_closest_approach(irwi_trajectory, irwi_trajectory, boolean)
    IS 'when two trajectories were nearest at the same time, and how near';
