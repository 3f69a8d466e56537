-- Generates eight hours of trips in a made-up city: 10 km square, with a crossing every 100 m.
-- Coordinates are metres. A trip is a short walk, a ride, and another walk.

DO $$ BEGIN PERFORM setseed(0.42); END $$;

CREATE TABLE places (name text PRIMARY KEY, area box NOT NULL);
INSERT INTO places VALUES
    ('station', '(4600,4600),(5400,5400)'),
    ('harbour', '(8200,600),(9400,1600)'),
    ('university', '(1200,7400),(2400,8600)'),
    ('old town', '(6200,6200),(7400,7200)');

CREATE FUNCTION place(text) RETURNS box STABLE
    RETURN (SELECT area FROM places WHERE name = $1);

-- A crossing, counted in blocks. Every other one is in one of the places.
CREATE FUNCTION pg_temp.random_crossing() RETURNS point
    RETURN (SELECT point(round((area[1])[0] / 100 + random() * width(area) / 100),
                         round((area[1])[1] / 100 + random() * height(area) / 100))
            FROM (SELECT area FROM places
                  UNION ALL
                  SELECT '(0,0),(10000,10000)' FROM places) areas
            OFFSET floor(random() * 2 * (SELECT count(*) FROM places)) LIMIT 1);

CREATE TEMP TABLE plans AS
SELECT trip, pg_temp.random_crossing() AS origin, pg_temp.random_crossing() AS destination,
       timestamptz '2024-05-06 06:00+00' + trip * interval '20 s' AS departure,
       (ARRAY['bus', 'bus', 'tram', 'bike', 'taxi'])[1 + floor(random() * 5)] AS ride,
       2 + floor(random() * 5) AS blocks_on_foot
FROM generate_series(1, 1500) trip;

-- Four fixes a block, each a few metres off, going east or west first and then north or south.
CREATE TEMP TABLE fixes AS
SELECT trip, label,
       point(round(100 * (origin[0] + sign(dx) * least(block, abs(dx))) + 6 * random()),
             round(100 * (origin[1] + sign(dy) * greatest(block - abs(dx), 0)) + 6 * random()))
           AS position,
       departure + interval '1 s' * (sum(seconds) OVER (PARTITION BY trip ORDER BY fix) - seconds)
           AS time
FROM plans,
     LATERAL (SELECT destination[0] - origin[0], destination[1] - origin[1]) way (dx, dy),
     generate_series(0, 4 * (abs(dx) + abs(dy))::int) fix,
     LATERAL (SELECT fix / 4::float8) progress (block),
     LATERAL (SELECT CASE WHEN block < blocks_on_foot OR block >= abs(dx) + abs(dy) - blocks_on_foot
                          THEN 'walk' ELSE ride END) mode (label),
     LATERAL (SELECT CASE label WHEN 'walk' THEN 18 WHEN 'bike' THEN 6 WHEN 'bus' THEN 4
                                WHEN 'tram' THEN 3 ELSE 2 END) pace (seconds);

CREATE TABLE units AS
SELECT trip AS trajectory_id, segment, label
FROM (SELECT trip, irwi_trajectory_agg(position, time, label) FROM fixes GROUP BY trip)
         trips (trip, trajectory),
     irwi_units(trajectory);

VACUUM ANALYZE units;
