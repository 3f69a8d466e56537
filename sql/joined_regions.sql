-- Large regions are converted once and remembered. Each row must still meet its own region.
\i test/sql/begin.sql
-- Combs of one size and one box, whose first and last vertices agree. Only tooth n is long.
CREATE FUNCTION comb(n int, teeth int) RETURNS polygon IMMUTABLE
RETURN (SELECT format('(%s,%s,-1,0,-1)',
                      string_agg(format('%s,%s', i, CASE i WHEN 2 * n THEN 9 ELSE i % 2 END), ','
                                 ORDER BY i), 2 * teeth)::polygon
        FROM generate_series(0, 2 * teeth) i);
CREATE TABLE zones AS
SELECT n, p, p::irwi_region AS r, irwi_window(p) AS w, ARRAY[irwi_step(p)] AS steps
FROM generate_series(10, 14) n, unnest('{30,100,3000}'::int[]) teeth, comb(n, teeth) p;
CREATE TABLE units AS
SELECT n AS tooth, move(2 * n, 5, n, 2 * n, 6, n + 1) AS segment FROM generate_series(1, 20) n;
CREATE TABLE trips AS
SELECT tooth, irwi_trajectory_agg(segment, NULL) AS trip FROM units GROUP BY 1;

CREATE VIEW wrong AS
SELECT count(*) AS pairs,
       count(*) FILTER (WHERE (segment && irwi_window(p)) <> (tooth = n)) AS polygon,
       count(*) FILTER (WHERE (segment && irwi_window(r)) <> (tooth = n)) AS region,
       count(*) FILTER (WHERE (segment && w) <> (tooth = n)) AS stored_window,
       count(*) FILTER (WHERE (segment && irwi_window(r, tstzrange(second(2 * tooth - 12), NULL)))
                              <> (tooth = n AND n <= 13)) AS own_period,
       count(*) FILTER (WHERE (trip @@ irwi_step(r)) <> (tooth = n)) AS step,
       count(*) FILTER (WHERE (trip @@ steps) <> (tooth = n)) AS stored_steps
FROM zones, units JOIN trips USING (tooth);
TABLE wrong;

-- Also when the regions change within a transaction.
BEGIN;
TABLE wrong;
UPDATE zones SET (n, p, r, w, steps) =
    (SELECT n - 3, c, c, irwi_window(c), ARRAY[irwi_step(c)] FROM comb(n - 3, 3000) c);
TABLE wrong;
ROLLBACK;

-- An array cast keeps every result of one call site, here more than are remembered.
SELECT count(*) AS regions, count(*) FILTER (WHERE r::text = irwi_region(p)::text) AS are_right
FROM (SELECT array_agg(polygon(20, circle(point(i, 0), 1))) FROM generate_series(1, 5000) i) t(a),
     unnest(a, a::irwi_region[]) u(p, r);

-- A window outlives the row, the variable and the transaction that its region came from.
CREATE TABLE kept (n int, w irwi_window);
DO $$
DECLARE
    zone record;
    shape irwi_region;
    made irwi_window;
BEGIN
    FOR zone IN SELECT n, p FROM zones LOOP
        shape := zone.p;
        made := irwi_window(shape);
        shape := comb(1, 30);
        COMMIT;
        INSERT INTO kept VALUES (zone.n, made);
    END LOOP;
END $$;
INSERT INTO kept SELECT n, lag(irwi_window(p), 0) OVER (ORDER BY n) FROM zones;
INSERT INTO kept SELECT n, unnest(array_agg(irwi_window(r))) FROM zones GROUP BY n;
SELECT count(*) AS matches, bool_and(tooth = n) AS are_right FROM kept JOIN units ON segment && w;

-- Nothing stays behind.
SELECT sum(used_bytes) < 20000 AS is_empty FROM pg_backend_memory_contexts WHERE name = 'irwi memo';
\i test/sql/end.sql
