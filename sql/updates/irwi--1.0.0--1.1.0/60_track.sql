-- Tracks: trajectories made of longitudes and latitudes, cleaned and labelled

CREATE FUNCTION irwi_track_add_fix(internal, float8, float8, timestamptz, text) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION irwi_track_add_fix(internal, float8, float8, timestamptz, text)
    IS 'part of irwi_track_agg';

CREATE FUNCTION irwi_track_finish(internal) RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION irwi_track_finish(internal) IS 'part of irwi_track_agg';

CREATE AGGREGATE irwi_track_agg(lon float8, lat float8, at timestamptz, label text) (
    SFUNC = irwi_track_add_fix, STYPE = internal, SSPACE = 65536,
    FINALFUNC = irwi_track_finish, PARALLEL = SAFE
);
COMMENT ON AGGREGATE irwi_track_agg(float8, float8, timestamptz, text)
    IS 'the trajectory of fixes on the Earth, in any order';

CREATE FUNCTION irwi_clean(trajectory irwi_trajectory, max_gap interval DEFAULT NULL,
                           max_speed float8 DEFAULT NULL, planar boolean DEFAULT false)
    RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION irwi_clean(irwi_trajectory, interval, float8, boolean)
    IS 'without lone wrong fixes, and with gaps for units that last too long or are too fast';

CREATE FUNCTION irwi_label(trajectory irwi_trajectory, periods tstzrange[], labels text[])
    RETURNS irwi_trajectory
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION irwi_label(irwi_trajectory, tstzrange[], text[])
    IS 'relabelled by periods, of which the shortest wins';
