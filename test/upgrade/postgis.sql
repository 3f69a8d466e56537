-- The same for irwi_postgis, after stored.sql.
CREATE VIEW near_the_stop AS
SELECT id, ST_NPoints(trip::geometry) AS points
FROM trips WHERE trip @@ irwi_step(ST_Buffer(ST_Point(12, 3), 0.5));

CREATE VIEW rebuilt AS
SELECT irwi_trajectory_agg(ST_Point(i, i), minute(i), 'walk') AS trip,
       irwi_segment(ST_Point(0, 0), minute(0), ST_Point(1, 1), minute(1)) AS segment,
       irwi_segment('(0,0)', minute(0), '(1,1)', minute(1)) AS literal
FROM generate_series(1, 3) i;
