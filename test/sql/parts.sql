-- The sample, and which part of each segment of its pool lies in each region, by the oracle.
\i test/sql/oracle.sql
\i test/sql/sample.sql

CREATE TABLE parts AS
WITH polygons AS MATERIALIZED (
    SELECT region, array_agg((x, y, xs[n % cardinality(xs) + 1],
                              ys[n % cardinality(xs) + 1])::oracle_line) AS edges,
           box(point(min(x), min(y)), point(max(x), max(y))) AS bounds
    FROM rings, unnest(xs, ys) WITH ORDINALITY v (x, y, n)
    GROUP BY region, polygon)
SELECT 0 AS region, no, '{[0,1]}'::nummultirange AS part FROM pool
UNION ALL
SELECT r.no, p.no, oracle_part_in_circle(line, (center(circle))[0]::numeric,
                                         (center(circle))[1]::numeric, radius(circle)::numeric)
FROM regions r, pool p WHERE kind = 'circle'
UNION ALL
SELECT region, no, oracle_part_in_polygon(line, edges)
FROM polygons, pool
WHERE bounds && box(point((line).x1, (line).y1), point((line).x2, (line).y2));
