-- Tracks of random fixes, cleaned, labelled and searched for stops, against plain SQL.
\i test/sql/begin.sql
CREATE SEQUENCE dice;
CREATE FUNCTION roll(low integer, high integer) RETURNS integer
RETURN low + (hashint8(nextval('dice')) & 2147483647) % (high - low + 1);

-- Walks on a coarse grid around x = 0, with wrong fixes and pauses. No two fixes share a time.
CREATE TABLE fixes AS
SELECT id, n, (sum(roll(-2, 2)) OVER w + wrong * roll(-300, 300)) / 8.0::float8 AS x,
       (sum(roll(-1, 1)) OVER w) / 8.0::float8 AS y,
       sum(CASE roll(1, 8) WHEN 1 THEN 100 ELSE 10 END) OVER w AS t,
       (ARRAY['a', 'a', 'a', 'a', 'b'])[roll(1, 6)] AS label
FROM (SELECT id, n, (roll(1, 12) = 1)::integer AS wrong
      FROM generate_series(1, 300) id, generate_series(1, id % 30 + 1) n ORDER BY id, n) v
WINDOW w AS (PARTITION BY id ORDER BY n);

-- The same walks in a plane, around Greenwich, and around the 180th meridian.
CREATE TABLE trips AS
SELECT id, irwi_trajectory_agg(point(x, y), second(t), label) AS plane,
       irwi_track_agg(x, y, second(t), label) AS near,
       irwi_track_agg(x + 180, y, second(t), label) AS far
FROM fixes GROUP BY id;

CREATE FUNCTION label_at(trip irwi_trajectory, t timestamptz) RETURNS text
RETURN (SELECT string_agg(DISTINCT coalesce(label, '-'), ',') FROM irwi_units(trip)
        WHERE irwi_period(segment) @> t);

-- Half a turn of the Earth changes nothing, cleaned or not. Times are at and between the fixes.
SELECT count(*) AS probes, count(a) AS recorded,
       count(*) FILTER (WHERE (a IS NULL) <> (b IS NULL) OR abs(a[1] - b[1]) > 1e-5 OR
                              abs(sind((b[0] - 180 - a[0]) / 2)) > 1e-7 OR
                              label_at(one, at) IS DISTINCT FROM label_at(other, at)) AS wrong
FROM (SELECT id, near, far FROM trips UNION ALL
      SELECT id, irwi_clean(near, '60 s', 9000), irwi_clean(far, '60 s', 9000) FROM trips OFFSET 0
     ) v (id, one, other) JOIN fixes USING (id),
     unnest(ARRAY[second(t), second(t + 3.7)]) at,
     irwi_position(one, at) a, irwi_position(other, at) b;
SELECT count(*) FILTER (WHERE abs(irwi_length(near) - irwi_length(far)) > 1e-3) AS other_length,
       count(*) FILTER (WHERE far && irwi_window(box '(-100,-90),(100,90)')) AS long_way_round,
       count(*) FILTER (WHERE irwi_num_units(far) > irwi_num_units(near)) AS cut,
       count(*) FILTER (WHERE irwi_clean(far)::text <> far::text OR
                              irwi_clean(irwi_clean(far, '60 s'), '60 s')::text <>
                              irwi_clean(far, '60 s')::text) AS changed_without_cause
FROM trips;

-- irwi_clean, fix by fix.
CREATE FUNCTION too_fast(a fixes, b fixes) RETURNS boolean
RETURN coalesce(point(a.x, a.y) <-> point(b.x, b.y) > 0.051 * (b.t - a.t), false);
CREATE FUNCTION without_lone_fixes(trip integer) RETURNS SETOF fixes LANGUAGE plpgsql AS $$
DECLARE
    f fixes[] := ARRAY(SELECT v FROM fixes v WHERE id = trip ORDER BY t);
    i integer := 2;
BEGIN
    WHILE i < cardinality(f) LOOP
        IF too_fast(f[i - 1], f[i]) AND too_fast(f[i], f[i + 1]) AND
           NOT (too_fast(f[i - 1], f[i + 1]) AND
                (too_fast(f[i - 2], f[i - 1]) OR too_fast(f[i + 1], f[i + 2]))) THEN
            f := f[:i - 1] || f[i + 1:];
        ELSE
            i := i + 1;
        END IF;
    END LOOP;
    RETURN QUERY SELECT * FROM unnest(f);
END $$;
WITH pairs AS (
    SELECT f.id, f::fixes AS a, lead(f::fixes) OVER (PARTITION BY f.id ORDER BY t) AS b
    FROM trips, without_lone_fixes(trips.id) f),
judged AS (SELECT *, coalesce((b).t - (a).t <= 60 AND NOT too_fast(a, b), false) AS joined
           FROM pairs),
expected AS (
    SELECT id, CASE WHEN joined THEN move((a).x, (a).y, (a).t, (b).x, (b).y, (b).t)
                    ELSE move((a).x, (a).y, (a).t, (a).x, (a).y, (a).t) END AS segment,
           CASE WHEN (b).t IS NULL AND (a).n > 1 THEN lag((a).label) OVER w ELSE (a).label END,
           joined OR NOT lag(joined, 1, false) OVER w AS stays
    FROM judged WINDOW w AS (PARTITION BY id ORDER BY (a).t)),
found AS (SELECT id, u.* FROM trips, irwi_units(irwi_clean(plane, '60 s', 0.051, planar => true)) u)
SELECT (SELECT count(*) FROM fixes) - (SELECT count(*) FROM pairs) AS removed, count(*) AS units,
       count(*) FILTER (WHERE irwi_speed(segment, true) IS NULL) AS instants,
       count(*) FILTER (WHERE (e.id, e.label) IS DISTINCT FROM (f.id, f.label)) AS wrong
FROM (SELECT * FROM expected WHERE stays) e FULL JOIN found f USING (id, segment);

-- irwi_label, on trajectories with gaps and instants. Edges are at multiples of 5 seconds.
CREATE TABLE spans AS
SELECT id, n, tstzrange(second(low), second(low + length),
                        (ARRAY['[)', '[]', '(]', '()'])[roll(1, 4)]) AS period,
       length, 'span ' || n AS label
FROM (SELECT id, n, 5 * roll(0, 80) AS low, 5 * roll(0, 5) ^ 2::numeric AS length
      FROM generate_series(1, 100) id, generate_series(1, 12) n ORDER BY id, n) v;
CREATE TABLE labelled AS
SELECT id, old, irwi_label(old, periods, labels) AS new
FROM trips JOIN (SELECT id, array_agg(period ORDER BY n) AS periods,
                        array_agg(label ORDER BY n) AS labels FROM spans GROUP BY id) s USING (id),
     irwi_clean(plane, '60 s') old;
CREATE FUNCTION winner(trip integer, t timestamptz) RETURNS spans
RETURN (SELECT s FROM spans s WHERE id = trip AND period @> t ORDER BY length, n DESC LIMIT 1);
SELECT count(*) AS probes, count(*) FILTER (WHERE label_at(new, at) LIKE 'span%') AS relabelled,
       count(*) FILTER (WHERE (a IS NULL) <> (b IS NULL) OR a <-> b > 1e-9) AS moved,
       count(*) FILTER (WHERE a IS NOT NULL AND label_at(new, at) <>
                              coalesce((winner(id, at)).label, label_at(old, at))) AS wrong
FROM labelled, generate_series(2.5, 500, 5) t, second(t) at,
     irwi_position(old, at) a, irwi_position(new, at) b;
WITH expected AS (
    SELECT id, irwi_start_time(segment) AS at,
           coalesce((winner(id, irwi_start_time(segment))).label, label) AS label
    FROM labelled, irwi_units(old) WHERE irwi_speed(segment, true) IS NULL
    UNION
    SELECT id, lower(period), (winner(id, lower(period))).label FROM labelled JOIN spans USING (id)
    WHERE length = 0 AND irwi_position(old, lower(period)) IS NOT NULL),
found AS (SELECT id, irwi_start_time(segment) AS at, label
          FROM labelled, irwi_units(new) WHERE irwi_speed(segment, true) IS NULL)
SELECT (SELECT count(*) FROM expected) AS instants,
       (SELECT count(*) FROM (TABLE expected EXCEPT ALL TABLE found) v) AS missing,
       (SELECT count(*) FROM (TABLE found EXCEPT ALL TABLE expected) v) AS invented;

-- irwi_stops, in the plane and over the meridian. `leg` counts the pauses before a fix.
CREATE TABLE stops AS
SELECT id, planar, radius, s.*
FROM trips, LATERAL (VALUES (true, 0.3, plane), (false, 33000, far)) v (planar, radius, trip),
     irwi_stops(irwi_clean(trip, '60 s'), radius, '40 s', planar) s;
CREATE TABLE places AS
SELECT id, n, planar, radius, point(x + 180 * (NOT planar)::integer, y) AS place, second(t) AS at,
       t - 10 * n AS leg
FROM fixes, (VALUES (true, 0.3), (false, 33000)) v (planar, radius);
CREATE INDEX ON places (id, planar, n);
ANALYZE stops, places;
CREATE FUNCTION apart(a point, b point, planar boolean) RETURNS float8
RETURN irwi_length(irwi_segment(a, second(0), b, second(0)), planar);

-- Each lasts, has no gap, stays near its center, and shares no fix with another.
SELECT planar, count(*) AS stops, bool_and(sound) AS sound FROM (
    SELECT planar, max(at) - min(at) >= '40 s' AND period = tstzrange(min(at), max(at), '[]') AND
           min(leg) = max(leg) AND bool_and(apart(place, center, planar) <= radius) AND
           NOT coalesce(lag(period) OVER (PARTITION BY id, planar ORDER BY period) && period, false)
    FROM stops JOIN places USING (id, planar, radius) WHERE period @> at GROUP BY id, planar, period
) v (planar, sound) GROUP BY planar ORDER BY planar;

-- None could go on to the next fix, and no five fixes that are near each other are passed over.
SELECT count(*) AS cut_short FROM stops JOIN places USING (id, planar, radius)
WHERE at = upper(period) + '10 s' AND apart(place, center, planar) <= radius;
SELECT count(*) AS stays, count(*) FILTER (WHERE NOT EXISTS (
    SELECT FROM stops s
    WHERE (s.id, s.planar) = (v.id, v.planar) AND s.period && v.period)) AS missed
FROM (SELECT f.id, f.planar, tstzrange(min(a.at), max(a.at), '[]') AS period
      FROM places f
      JOIN places a ON (a.id, a.planar, a.leg) = (f.id, f.planar, f.leg) AND
                       a.n BETWEEN f.n AND f.n + 4
      JOIN places b ON (b.id, b.planar, b.leg) = (f.id, f.planar, f.leg) AND
                       b.n BETWEEN a.n AND f.n + 4
      GROUP BY f.id, f.planar, f.n
      HAVING count(*) = 15 AND bool_and(apart(a.place, b.place, f.planar) <= f.radius)) v;
\i test/sql/end.sql
