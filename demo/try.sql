-- What `make demo FILE=...` shows: questions that fit the table `trips`, whatever is in it.

SELECT format('point(%s, %s)', round(origin[0]::numeric, 5), round(origin[1]::numeric, 5)) AS here,
       format('point(%s, %s)', round(goal[0]::numeric, 5), round(goal[1]::numeric, 5)) AS there
FROM (SELECT trip FROM trips ORDER BY irwi_length(trip) DESC LIMIT 1) longest,
     irwi_start_point(trip) origin,
     LATERAL (SELECT irwi_end_point(segment) FROM irwi_units(trip)
              ORDER BY segment <@> origin DESC LIMIT 1) farthest (goal)
\gset

\set ECHO queries
\echo '\n== The longest trips\n'
SELECT name, irwi_start_time(trip), round(irwi_length(trip)) AS metres, irwi_labels(trip)
FROM trips ORDER BY metres DESC LIMIT 5;

\echo '== Which came nearest to where the longest began?\n'
SELECT name, round(trip <@> :here) AS metres
FROM trips ORDER BY trip <@> :here LIMIT 5;

\echo '== Which were within 500 m of that place, and later of the farthest that it got to?\n'
SELECT name FROM trips
WHERE trip @@ ARRAY[irwi_step(irwi_near(:here, 500)),
                    irwi_step(irwi_near(:there, 500))]
LIMIT 5;

\set ECHO none
\echo '== Now ask your own; docs/questions.md has more. \\q ends psql and removes the server.\n'
