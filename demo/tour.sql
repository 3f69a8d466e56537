-- What `make demo` shows. The variable `page` names the file for the inspector.

CREATE EXTENSION irwi;
SET TimeZone = 'UTC';

\echo '\n== Generating a day of GPS fixes in a made-up city\n'
\ir city.sql
SELECT name, at, round(lon::numeric, 5) AS lon, round(lat::numeric, 5) AS lat, label,
       (SELECT count(*) FROM fixes) AS fixes_in_all
FROM fixes LIMIT 3;

\echo '== Making a trip of each person''s fixes, and indexing them\n'
\timing on
\set ECHO queries
CREATE TABLE trips AS
SELECT name, irwi_track_agg(lon, lat, at, label) AS trip FROM fixes GROUP BY name;
CREATE INDEX ON trips USING irwi (trip);
ANALYZE trips;

\echo '\n== A stay: who was at the market for an hour and a half, and when?\n'
SELECT name, lower(visit)::time(0) AS arrived, upper(visit)::time(0) AS left,
       count(*) OVER () AS matches
FROM irwi_step(place('market'), lasting => '90 minutes') stay
     JOIN trips ON trip @@ stay, irwi_visits(trip, stay) visit
ORDER BY arrived LIMIT 3;

\echo '\n== A round trip: who left the station, cycled to the harbour, and came back?\n'
SELECT name, round(irwi_length(trip)) AS metres, count(*) OVER () AS matches
FROM trips
WHERE trip @@ ARRAY[irwi_step(place('station')),
                    irwi_step(place('harbour'), labels => '{bike}'),
                    irwi_step(place('station'))]
ORDER BY name LIMIT 3;

\echo '\n== An encounter: which two, of all pairs, were within 20 m of each other for an hour?\n'
SELECT a.name, b.name, lower(visit)::time(0) AS met, upper(visit)::time(0) AS parted,
       count(*) OVER () AS matches
FROM trips a, irwi_step(irwi_near(a.trip, 20), lasting => '1 hour', max_break => '1 minute') meeting
     JOIN trips b ON b.trip @@ meeting, irwi_visits(b.trip, meeting) visit
WHERE a.name < b.name
ORDER BY met LIMIT 3;

\echo '\n== Whose trip came nearest to 7.6 E, 51.94 N?\n'
SELECT name, round(trip <@> point(7.6, 51.94)) AS metres
FROM trips ORDER BY trip <@> point(7.6, 51.94) LIMIT 3;

\set ECHO none
\timing off
SELECT irwi_inspect_html('trips',
    irwi_step(place('university'), '[2024-05-06 07:00, 2024-05-06 10:00)', '{still}'),
    irwi_step(place('harbour'), '[2024-05-06 07:00, 2024-05-06 11:00)', '{bus,taxi}'))
\g (format=unaligned tuples_only) :page
