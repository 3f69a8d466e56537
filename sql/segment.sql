-- irwi_segment: making one, its parts, distance, equality and order.
\i test/sql/begin.sql
\set s 'irwi_segment ''[POINT(1 2)@2024-05-01 08:00:00+00, POINT(3 4)@2024-05-01 08:05:00+00]'''
SELECT irwi_segment('(1,2)', '2024-05-01 10:00+02', '(3,4)', '2024-05-01 08:05Z') AS made,
       irwi_segment(NULL, now(), '(3,4)', now()) IS NULL AS is_strict,
       irwi_start_point(:s), irwi_end_point(:s), irwi_start_time(:s), irwi_end_time(:s),
       irwi_period(:s) \gx

SELECT t, irwi_position(move(0, 0, 0, 8, -4, 4), second(t))
FROM unnest('{-Infinity,-0.000001,0,1,4,4.000001}'::numeric[]) t;

SELECT p, move(0, 0, 0, 10, 0, 1) <-> p AS distance, p <-> move(0, 0, 0, 0, 0, 1) AS from_origin
FROM unnest(ARRAY[point(5, 0), point(4, 3), point(-3, -4), point(12, 0)]) p;

-- Segments sort by their times, then their points. Zero and minus zero are equal.
CREATE TABLE segments (name text, s irwi_segment);
INSERT INTO segments VALUES
    ('starts later', move(-9, 0, 1, 0, 0, 1)), ('ends later', move(-9, 0, 0, 0, 0, 2)),
    ('ends north', move(0, 0, 0, 1, 2, 1)), ('starts east', move(1, 0, 0, 1, 1, 1)),
    ('zero', move(0, 0, 0, 1, 1, 1)), ('minus zero', move('-0', '-0', 0, 1, 1, 1));
SELECT name, dense_rank() OVER (ORDER BY s) AS rank,
       s < z AS "<", s <= z AS "<=", s = z AS "=", s <> z AS "<>", s >= z AS ">=", s > z AS ">",
       irwi_segment_hash(s) = irwi_segment_hash(z) AS same_hash,
       irwi_segment_hash_extended(s, 0)::bit(32) = irwi_segment_hash(s)::bit(32) AS seedless
FROM segments, move(0, 0, 0, 1, 2, 1) z ORDER BY s, name;

SELECT allow_only('indexscan') \gset
CREATE INDEX by_hash ON segments USING hash (s);
\set query 'SELECT name FROM segments WHERE s = move(0, 0, 0, 1, 1, 1) ORDER BY 1'
SELECT indexes_used(:'query'), ARRAY(:query);
DROP INDEX by_hash;
CREATE INDEX by_order ON segments (s);
SELECT indexes_used(:'query'), ARRAY(:query);
SELECT outcome('CREATE UNIQUE INDEX ON segments (s)', worded => false);
\i test/sql/end.sql
