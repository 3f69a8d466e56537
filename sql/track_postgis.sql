-- Lengths and speeds against PostGIS's geography.
SELECT NOT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'postgis') AS missing \gset
\if :missing
\echo SKIPPED: PostGIS is not installed
\quit
\endif
\i test/sql/begin.sql
CREATE EXTENSION postgis SCHEMA test;
CREATE FUNCTION share(n integer, seed integer) RETURNS float8
RETURN (hashint4extended(n, seed) & 1073741823) / 1073741824.0;

-- From anywhere, in any direction, from a millimetre to 10,000 km.
CREATE TABLE ways AS
SELECT place, n, start,
       ST_Project(start, 10 ^ (10 * share(n, 3) - 3), 2 * pi() * share(n, 4)) AS goal
FROM generate_series(1, 1000) n, power(10, -8 * share(n, 5)) hair,
     LATERAL (VALUES ('anywhere', 360 * share(n, 1) - 180, 180 * share(n, 2) - 90),
                     ('north pole', 360 * share(n, 1) - 180, 90 - hair * (n % 5)),
                     ('south pole', 360 * share(n, 1) - 180, hair * (n % 5) - 90),
                     ('meridian', (180 - hair * (n % 5)) * (n % 2 * 2 - 1), 180 * share(n, 2) - 90),
                     ('equator', 360 * share(n, 1) - 180, 0)) v (place, lon, lat),
     CAST(ST_Point(lon, lat, 4326) AS geography) start;

CREATE FUNCTION is_close(found float8, meters float8) RETURNS boolean
RETURN abs(found - meters) <= 2e-6 * meters + 1e-6;
SELECT place, count(*) FILTER (WHERE is_close(irwi_length(segment), meters)) AS segments,
       count(*) FILTER (WHERE is_close(irwi_speed(segment) * 8, meters)) AS speeds,
       count(*) FILTER (WHERE is_close(irwi_length(trip) / 2, meters)) AS there_and_back,
       bool_or(irwi_num_units(trip) > 2) AS some_are_cut
FROM ways, ST_Distance(start, goal) meters,
     CAST(start::geometry AS point) a, CAST(goal::geometry AS point) b,
     irwi_segment(a, second(0), b, second(8)) segment,
     LATERAL (SELECT irwi_track_agg(p[0], p[1], second(i), NULL)
              FROM unnest(ARRAY[a, b, a]) WITH ORDINALITY f (p, i)) v (trip)
GROUP BY place ORDER BY place;
\i test/sql/end.sql
