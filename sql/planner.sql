-- With default settings the planner takes the index when it pays, and not otherwise.
\i test/sql/begin.sql
\i test/sql/fleet.sql
CREATE TABLE units WITH (autovacuum_enabled = off) AS SELECT * FROM fleet(150, 200);
INSERT INTO units SELECT trajectory_id, segment, 'ferry' FROM fleet(2, 10);
CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id);
CREATE TABLE trips AS
SELECT trajectory_id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY 1;
CREATE INDEX trips_irwi ON trips USING irwi (trip);
ANALYZE units, trips;

-- Estimates are good if within a factor of three, or of a few rows.
SELECT condition, indexes_used(query), p -> 'Plan Rows' <= to_jsonb(3 * actual + 30) AND
       p -> 'Plan Rows' >= to_jsonb(actual / 3 - 30) AS well_estimated, actual
FROM (VALUES ($$segment && irwi_window(box '(300,300),(400,400)')$$),
             ($$segment && irwi_window(circle '<(500,500),80>')$$),
             ($$segment && irwi_window(during => tstzrange(second(5000), second(5100)))$$),
             ($$segment && irwi_window(box '(5000,5000),(6000,6000)')$$),
             ($$segment && irwi_window(box '(0,0),(1000,1000)') AND label = 'ferry'$$),
             ($$label = 'ferry'$$),
             ($$trajectory_id = 7$$),
             ($$segment && irwi_window(box '(0,0),(1000,1000)')$$),
             ($$segment && irwi_window()$$),
             ($$label IN ('walk', 'bus', 'car', 'bike', 'taxi')$$)) v (condition),
     concat('SELECT * FROM units WHERE ', condition) query, plan(query, 'ANALYZE') p,
     CAST(CAST(p -> 'Actual Rows' AS numeric) AS integer) actual;

SELECT query, indexes_used(query) FROM (VALUES
    ($$SELECT * FROM units ORDER BY segment <-> '(5,5)' LIMIT 3$$),
    ($$SELECT * FROM units ORDER BY point '(5,5)' <-> segment LIMIT 3$$),
    ($$SELECT * FROM units WHERE label IN ('bus', 'car') ORDER BY segment <-> '(5,5)' LIMIT 3$$),
    ($$SELECT count(*) FROM units$$),
    ($$SELECT FROM generate_series(1, 9) i, units
       WHERE segment && irwi_window(circle(point(i, i), 1))$$),
    ($$SELECT * FROM trips WHERE trip @@ irwi_step(box '(300,300),(400,400)')$$),
    ($$SELECT * FROM trips WHERE trip @@ ARRAY[irwi_step(labels => '{ferry}'), irwi_step()]$$),
    ($$SELECT * FROM trips WHERE trip && irwi_window(box '(300,300),(400,400)')$$)) v (query);

-- Steps share their reads: eight that want every page read no more than two do. (One alone
-- needs no id sets.)
ALTER INDEX units_irwi SET (fanout = 8);
REINDEX INDEX units_irwi;
CREATE FUNCTION pages_read(steps integer) RETURNS TABLE (level integer, pages numeric)
BEGIN ATOMIC
    SELECT level, sum(pages_read)
    FROM irwi_explain('units', VARIADIC array_fill(irwi_step(box '(-99,-99),(1100,1100)'),
                                                   ARRAY[steps]))
    GROUP BY level;
END;
SELECT count(*) > 3 AS is_tall, bool_and(eight.pages <= two.pages) AS shared,
       bool_and(eight.pages <= nodes) FILTER (WHERE level = 0) AS no_leaf_twice
FROM pages_read(2) two JOIN pages_read(8) eight USING (level)
     JOIN irwi_levels('units') USING (level);

-- The buffer manager agrees, for a search that needs every unit three times.
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched('units_irwi'::regclass) AS before \gset
SELECT count(*) FROM irwi_sequential_units('units', irwi_step(), irwi_step(), irwi_step());
SELECT pg_stat_get_xact_blocks_fetched('units_irwi'::regclass) - :before AS fetched \gset
SELECT :fetched >= (SELECT count(*) FROM irwi_nodes('units')) AS every_node,
       :fetched <= pg_relation_size('units_irwi') / 8192 AS no_page_twice;
COMMIT;
\i test/sql/end.sql
