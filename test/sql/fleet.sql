\set ECHO none
-- Vehicles on a 1000 by 1000 plane, a unit every ten seconds, changing label every fifty units.
CREATE FUNCTION fleet(vehicles integer, units_each integer)
    RETURNS TABLE (trajectory_id bigint, segment irwi_segment, label text)
BEGIN ATOMIC
    SELECT v, move(x + i * dx, y + i * dy, t + i * 10,
                   x + (i + 1) * dx, y + (i + 1) * dy, t + (i + 1) * 10),
           ('{walk,bus,car,bike,taxi}'::text[])[(v + i / 50) % 5 + 1]
    FROM (SELECT v, v * 617 % 1000 AS x, v * v * 131 % 1000 AS y, v * 37 % 100 * 100 AS t,
                 (v % 7 - 3) / 8.0::float8 AS dx, (v % 5 - 2) / 8.0::float8 AS dy
          FROM generate_series(1, vehicles) v) starts,
         generate_series(0, units_each - 1) i
    ORDER BY v, i;
END;
\set ECHO all
