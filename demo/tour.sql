-- What `make demo` shows. The variable `page` names the file for the inspector.

CREATE EXTENSION irwi;

\echo '\n== Generating trips in a made-up city\n'
\ir city.sql
SELECT label, count(DISTINCT trajectory_id) AS trips, count(*) AS units
FROM units GROUP BY label ORDER BY units DESC;

\echo '== Indexing them\n'
\timing on
\set ECHO queries
CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id);

\echo '\n== Who passed the station by bus or tram between 8:00 and 9:00?\n'
SELECT label, count(DISTINCT trajectory_id) AS trips
FROM units
WHERE segment && irwi_window(place('station'), '[2024-05-06 08:00, 2024-05-06 09:00)')
  AND label IN ('bus', 'tram')
GROUP BY label;

\echo '\n== Who walked at the university, then took a bus or tram, and within half an hour'
\echo '== walked at the harbour?\n'
SELECT trajectory_id, matched_at[1]::time(0) AS university, matched_at[2]::time(0) AS riding,
       matched_at[3]::time(0) AS harbour, count(*) OVER () AS matches
FROM irwi_sequential_query('units',
    irwi_step(place('university'), labels => '{walk}'),
    irwi_step(labels => '{bus,tram}'),
    irwi_step(place('harbour'), labels => '{walk}', within => '30 minutes'))
LIMIT 5;

\echo '\n== Which taxi came closest to the point (4850, 4030) in the morning?\n'
SELECT trajectory_id, irwi_start_time(segment)::time AS time,
       round(segment <-> point(4850, 4030)) AS metres
FROM units
WHERE label = 'taxi' AND segment && irwi_window(during => '(, 2024-05-06 12:00)')
ORDER BY segment <-> point(4850, 4030)
LIMIT 1;

\set ECHO none
\timing off
SELECT irwi_inspect_html('units',
    irwi_step(place('university'), '[2024-05-06 07:00, 2024-05-06 10:00)', '{walk}'),
    irwi_step(place('harbour'), '[2024-05-06 07:00, 2024-05-06 11:00)', '{bus,tram}'))
\g (format=unaligned tuples_only) :page
