\set ECHO none
-- Places at the poles, on the meridian and elsewhere, and tracks that wander around each of them.
SELECT setseed(0.25) \g /dev/null
CREATE TABLE places (place, center) AS VALUES
    (1, point(10, 60)), (2, point(0, 0)), (3, point(180, -17)), (4, point(-179.999, 52)),
    (5, point(0, 90)), (6, point(77, -90)), (7, point(-120, 89.99)), (8, point(286, 40.7));

-- Within about `size` degrees. By a pole, that is any longitude.
CREATE FUNCTION around(center point, size float8) RETURNS point VOLATILE
BEGIN ATOMIC
    SELECT point(CASE WHEN abs(center[1]) + size > 90 THEN 360 * random() - 180
                      WHEN center[0] > 180 THEN least(x, 360)
                      ELSE x - 360 * round(x / 360) END,
                 CASE WHEN abs(y) > 90 THEN 180 * sign(y) - y ELSE y END)
    FROM (SELECT center[0] + size * (2 * random() - 1), center[1] + size * (2 * random() - 1))
         near (x, y);
END;

-- Nothing is cut at the meridian, so some units go the long way round.
CREATE TABLE trips AS
SELECT row_number() OVER (ORDER BY place, size, copy) AS id, place,
       irwi_trajectory_agg(around(center, size), second(60 * i), 'l' || (i / 4 + copy) % 3) AS trip
FROM places, unnest('{0.00001,0.001,0.1,5,80}'::float8[]) size, generate_series(1, 2) copy,
     generate_series(0, 12) i
GROUP BY place, size, copy;
CREATE TABLE units AS
SELECT row_number() OVER () AS n, id, place, segment, label FROM trips, irwi_units(trip);
\set ECHO all
