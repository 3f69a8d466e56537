-- Generates the table `fixes`: a day out for each of 1,000 made-up people, in a made-up city some
-- 8 km across. They ride to a place, stay a while, and then go home or on to another.

DO $$ BEGIN PERFORM setseed(0.42); END $$;

CREATE TABLE places (name text PRIMARY KEY, center point NOT NULL);
INSERT INTO places VALUES ('station', '(7.635,51.957)'), ('harbour', '(7.662,51.936)'),
                          ('university', '(7.595,51.975)'), ('market', '(7.628,51.963)');

CREATE FUNCTION place(text) RETURNS irwi_region STABLE
    RETURN (SELECT irwi_near(center, 300) FROM places WHERE name = $1);

-- Up to so many metres to each side.
CREATE FUNCTION pg_temp.around(center point, meters float8) RETURNS point
    RETURN center + point((2 * random() - 1) * meters / 68700,
                          (2 * random() - 1) * meters / 111300);

CREATE FUNCTION pg_temp.some_place() RETURNS point
    RETURN (SELECT pg_temp.around(center, 200) FROM places ORDER BY random() LIMIT 1);

CREATE TEMP TABLE plans AS
SELECT 'person ' || n AS name, home, pg_temp.some_place() AS goal,
       CASE WHEN random() < 0.5 THEN home ELSE pg_temp.some_place() END AS finish,
       timestamptz '2024-05-06 06:00+00' + floor(random() * 10 * 3600) * interval '1 s'
           AS departure,
       (ARRAY['bike', 'bike', 'bus', 'taxi'])[1 + floor(random() * 4)] AS ride,
       floor(300 + 6000 * random() ^ 2) AS stay_seconds
FROM (SELECT n, CASE WHEN n % 3 = 0 THEN pg_temp.some_place()
                     ELSE pg_temp.around('(7.63,51.96)', 4000) END AS home
      FROM generate_series(1, 1000) n) homes;

-- A ride goes east or west first, and then north or south.
CREATE TEMP TABLE legs AS
SELECT name, origin, target, label, seconds,
       departure + interval '1 s' * (sum(seconds) OVER (PARTITION BY name ORDER BY leg) - seconds)
           AS start
FROM plans,
     LATERAL (VALUES (1, home, point(goal[0], home[1]), ride),
                     (2, point(goal[0], home[1]), goal, ride),
                     (3, goal, goal, 'still'), (4, goal, point(finish[0], goal[1]), ride),
                     (5, point(finish[0], goal[1]), finish, ride)) way (leg, origin, target, label),
     irwi_length(irwi_segment(origin, departure, target, departure)) meters,
     ceil(CASE label WHEN 'still' THEN stay_seconds WHEN 'bike' THEN meters / 4
                     WHEN 'bus' THEN meters / 6 ELSE meters / 9 END) seconds;

-- One every 15 seconds, a few metres off.
CREATE TABLE fixes AS
SELECT name, at, position[0] AS lon, position[1] AS lat, label
FROM (SELECT name, start + elapsed * interval '1 s' AS at, label,
             pg_temp.around(origin + (target - origin) * point(elapsed / seconds, 0), 4) AS position
      FROM legs, generate_series(0, seconds::int - 1, 15) elapsed) noisy;
