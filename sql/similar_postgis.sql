-- irwi_frechet, against a table of the distances of PostGIS's geography.
SELECT NOT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'postgis') AS missing \gset
\if :missing
\echo SKIPPED: PostGIS is not installed
\quit
\endif
\i test/sql/begin.sql
\i test/sql/globe.sql
\i test/sql/frechet_oracle.sql
CREATE EXTENSION postgis SCHEMA test;

CREATE FUNCTION meters(p point, q point) RETURNS float8
RETURN ST_Distance(p::geometry::geography, q::geometry::geography);

SELECT expected <= 1e7 AS up_to_10000_km, count(*) AS pairs,
       count(*) FILTER (WHERE abs(found - expected) - 0.01
                              <= expected * CASE WHEN expected <= 1e7 THEN 2e-6 ELSE 1e-3 END)
           AS close
FROM (SELECT a.trip <~> b.trip AS found, frechet_by_table(a.trip, b.trip) AS expected
      FROM trips a, trips b WHERE b.id - a.id IN (1, 23) OFFSET 0) measured
GROUP BY 1 ORDER BY 1;
\i test/sql/end.sql
