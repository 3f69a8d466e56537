-- Conditions on whole trajectories under row-level security. src/plan/barrier.h has the reasons.

ALTER FUNCTION irwi_overlaps(irwi_trajectory, irwi_window) LEAKPROOF;
ALTER FUNCTION irwi_overlaps(irwi_window, irwi_trajectory) LEAKPROOF;

CREATE FUNCTION irwi_leakproof_step(irwi_trajectory, internal) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_trajectory_matches_step' LANGUAGE C
    IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE SUPPORT irwi_matches_support COST 500;
COMMENT ON FUNCTION irwi_leakproof_step(irwi_trajectory, internal)
    IS 'implements @@ for a step that comes from no row';

CREATE FUNCTION irwi_leakproof_steps(irwi_trajectory, internal) RETURNS boolean
    AS 'MODULE_PATHNAME', 'irwi_trajectory_matches_steps' LANGUAGE C
    IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE SUPPORT irwi_matches_support COST 500;
COMMENT ON FUNCTION irwi_leakproof_steps(irwi_trajectory, internal)
    IS 'implements @@ for steps that come from no row';

CREATE FUNCTION irwi_barrier_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_barrier_support(internal) IS 'the cost of @@, and where it is leakproof';

ALTER FUNCTION irwi_matches(irwi_trajectory, irwi_step) SUPPORT irwi_barrier_support;
ALTER FUNCTION irwi_matches(irwi_trajectory, irwi_step[]) SUPPORT irwi_barrier_support;
