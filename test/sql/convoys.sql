\set ECHO none
-- Convoys at a pole, on the meridian and elsewhere. Their ships have fixes at times of their own,
-- and wander some hundred metres about a common course. Each also has gaps and instants.
SELECT setseed(0.75) \g /dev/null
CREATE TABLE fixes AS
SELECT convoy * 10 + ship AS id, t, second(t) AS at, 'l' || (t / 200 + ship) % 2 AS label,
       lon + (t * 1e-5 + 0.004 * random()) * stretch AS lon,
       lat + t * 1e-6 + 0.004 * random() AS lat
FROM (VALUES (1, 10, 60, 2), (2, 179.995, -17, 1), (3, -120, 89.99, 9000), (4, 286, 40.7, 1))
         places (convoy, lon, lat, stretch),
     generate_series(1, 4) ship, generate_series(100 * ship, 1200 + 100 * ship) t
WHERE abs(hashint4(t * 100 + ship * 10 + convoy)) % (3 * ship * ship) = 0;
CREATE TABLE whole_trips AS
SELECT id, irwi_track_agg(lon, lat, at, label) AS trip FROM fixes GROUP BY id;
CREATE TABLE units AS
SELECT id, segment, label FROM whole_trips, irwi_units(trip) WHERE random() < 0.95;
INSERT INTO units
SELECT id, irwi_segment(p, t, p + point(0, 0.002), t), 'l0'
FROM units, irwi_end_point(segment) p, irwi_end_time(segment) t WHERE random() < 0.03;
CREATE TABLE trips AS SELECT id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY id;
\set ECHO all
