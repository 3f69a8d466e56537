-- <@> and irwi_near, against the distances of PostGIS's geography to many points of each segment.
SELECT NOT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'postgis') AS missing \gset
\if :missing
\echo SKIPPED: PostGIS is not installed
\quit
\endif
\i test/sql/begin.sql
\i test/sql/globe.sql
CREATE EXTENSION postgis SCHEMA test;

CREATE FUNCTION meters_at(segment irwi_segment, share float8, center point) RETURNS float8
RETURN ST_Distance(center::geometry::geography,
                   (irwi_start_point(segment) + point(share, 0) *
                    (irwi_end_point(segment) - irwi_start_point(segment)))::geometry::geography);

-- Samples the segment, and then ever shorter stretches around each dip.
CREATE FUNCTION least_meters(segment irwi_segment, center point) RETURNS float8
BEGIN ATOMIC
    WITH RECURSIVE samples AS (
        SELECT i / 40::float8 AS share, meters_at(segment, i / 40::float8, center) AS meters
        FROM generate_series(0, 40) i
    ), dips AS (
        SELECT share, meters, 1 / 40::float8 AS step
        FROM (SELECT *, min(meters) OVER (ORDER BY share ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)
              FROM samples) neighbours
        WHERE meters = min
        UNION ALL
        SELECT closer.*, step / 2
        FROM dips, LATERAL (SELECT s, meters_at(segment, s, center)
                            FROM unnest(ARRAY[share - step / 2, share, share + step / 2]) s
                            WHERE s BETWEEN 0 AND 1 ORDER BY 2 LIMIT 1) closer
        WHERE step > 1e-10
    )
    SELECT min(meters) FROM dips;
END;

-- Each unit from its own place, and some from another.
CREATE TABLE measured AS
SELECT segment, center, least_meters(segment, center) AS meters
FROM units, places
WHERE units.place = places.place AND n % 4 = 0 OR n % 61 = places.place;
DELETE FROM measured WHERE meters > 1e7;
ALTER TABLE measured ADD allowed float8 GENERATED ALWAYS AS (greatest(meters * 1e-5, 0.001)) STORED;

SELECT count(*) > 250 AS are_many, min(meters) < 0.1 AND max(meters) > 9e6 AS are_near_and_far,
       count(*) FILTER (WHERE abs((segment <@> center) - meters) > allowed) AS wrong_distances,
       count(*) FILTER (WHERE NOT segment && irwi_window(irwi_near(center, meters + allowed)))
           AS missed,
       count(*) FILTER (WHERE meters > allowed AND
                              segment && irwi_window(irwi_near(center, abs(meters - allowed))))
           AS found_too_far
FROM measured;

-- A unit is in the region at the times at which it is near.
SELECT count(*) FILTER (WHERE beyond < 0) > 200 AND count(*) FILTER (WHERE beyond > 0) > 200
           AS are_in_and_out,
       count(*) FILTER (WHERE abs(beyond) > greatest(radius * 1e-5, 0.001) AND (beyond < 0) <>
                              (segment && irwi_window(irwi_near(center, radius),
                                                      tstzrange(t, t, '[]'))))
           AS wrong_times
FROM measured, meters_at(segment, 0.31, center) radius, generate_series(0, 60, 6) s,
     LATERAL (SELECT irwi_start_time(segment) + s * interval '1 s',
                     meters_at(segment, s / 60::float8, center) - radius) sample (t, beyond)
WHERE radius < 1e7;
\i test/sql/end.sql
