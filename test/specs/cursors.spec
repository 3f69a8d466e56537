# A scan that is under way returns each row of its snapshot once, whatever happens to the tree.

setup
{
    CREATE TABLE units (trajectory_id bigint, segment irwi_segment, label text)
        WITH (autovacuum_enabled = off);
    CREATE SEQUENCE counter;
    CREATE FUNCTION add_units(count integer) RETURNS void LANGUAGE sql AS $$
        INSERT INTO units
        SELECT n % 50, irwi_segment(p, t, p + point(1, 1), t + interval '1 min'), 'label ' || n % 3
        FROM (SELECT nextval('counter') FROM generate_series(1, count)) numbers (n),
             point(n * 37 % 101, n * 59 % 103) p, to_timestamp(n % 200 * 60) t
    $$;
    SELECT FROM add_units(200);
    CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id) WITH (fanout = 4);

    CREATE FUNCTION nodes_at(wanted integer) RETURNS bigint LANGUAGE sql AS $$
        SELECT count(*) FROM irwi_nodes('units_irwi') WHERE level = wanted
    $$;
    CREATE PROCEDURE grow(level integer, nodes bigint) LANGUAGE plpgsql AS $$
    BEGIN
        WHILE nodes_at(level) < nodes LOOP
            PERFORM add_units(5);
        END LOOP;
    END $$;
    CREATE TABLE first_tree AS
    SELECT node, level, pg_relation_size('units_irwi') / 8192 AS pages
    FROM irwi_nodes('units_irwi');
    CREATE FUNCTION first_height() RETURNS integer LANGUAGE sql AS $$
        SELECT max(level) + 1 FROM first_tree
    $$;

    CREATE TABLE fetched (turn serial, scan text, unit tid, distance float8);
    CREATE PROCEDURE fetch_rows(count integer) LANGUAGE plpgsql AS $$
    DECLARE
        scan refcursor;
        unit record;
    BEGIN
        FOREACH scan IN ARRAY ARRAY['range', 'nearest']::refcursor[] LOOP
            FOR i IN 1 .. count LOOP
                FETCH scan INTO unit;
                EXIT WHEN NOT FOUND;
                INSERT INTO fetched VALUES (DEFAULT, scan::text, unit.ctid, unit.distance);
            END LOOP;
        END LOOP;
    END $$;
    CREATE VIEW wanted AS
    SELECT ctid, segment <-> point(50, 50) AS distance FROM units
    WHERE segment && irwi_window(box '(5,5),(95,95)') AND label IN ('label 0', 'label 1');
}

teardown
{
    DROP TABLE units, first_tree, fetched CASCADE;
    DROP SEQUENCE counter;
    DROP ROUTINE first_height, add_units, nodes_at, grow, fetch_rows;
}

session reader
step open
{
    BEGIN ISOLATION LEVEL REPEATABLE READ;
    SET LOCAL enable_seqscan = off;
    SET LOCAL enable_bitmapscan = off;
    SET LOCAL enable_sort = off;
    SET LOCAL jit = off;
    DECLARE range CURSOR FOR SELECT * FROM wanted;
    DECLARE nearest CURSOR FOR SELECT * FROM wanted ORDER BY distance;
    CALL fetch_rows(3);
}
step fetch_more { CALL fetch_rows(10); }
step finish
{
    CALL fetch_rows(10000);
    SET LOCAL enable_seqscan = on;
    SET LOCAL enable_indexscan = off;
    SELECT scan, count(*) AS rows,
           array_agg(unit ORDER BY unit) = ARRAY(SELECT ctid FROM wanted ORDER BY 1) AS as_scanned,
           array_agg(distance ORDER BY turn) = array_agg(distance ORDER BY distance)
               OR scan = 'range' AS in_order
    FROM fetched GROUP BY scan ORDER BY scan;
    COMMIT;
}

session writer
step split_leaves { CALL grow(0, nodes_at(0) + 10); }
step split_nodes { CALL grow(1, 2 * nodes_at(1)); }
step split_root { CALL grow(first_height(), 1); }
step buffer { ALTER INDEX units_irwi SET (buffered = on); }
step add { SELECT FROM add_units(100); }
step flush { SELECT irwi_flush('units_irwi') > 0 AS moved_units; }
step reorganize { SELECT irwi_reorganize('units_irwi') > 0 AS reloaded_units; }
step delete_most { DELETE FROM units WHERE trajectory_id >= 15; }
step delete_rest { DELETE FROM units; }
step vacuum { VACUUM units; }
step nodes_are_gone
{
    SELECT count(*) > 0 AS some_unlinked FROM first_tree
    WHERE node NOT IN (SELECT node FROM irwi_nodes('units_irwi'));
}
step pages_are_reused
{
    SELECT count(*) > 0 AS some_reused FROM irwi_nodes('units_irwi')
    WHERE node < (SELECT min(pages) FROM first_tree) AND node NOT IN (SELECT node FROM first_tree);
}
step check { SELECT FROM irwi_check('units_irwi', true); }

permutation open split_leaves finish check
permutation open split_nodes fetch_more split_nodes finish check
permutation open split_root fetch_more split_nodes finish check

# Units that the scan has seen in the buffer turn up in the tree as well.
permutation buffer add open flush fetch_more add flush finish check

permutation add open reorganize fetch_more add reorganize vacuum add finish check

# The scan holds links to pages that VACUUM unlinks, and new rows take the dead ones' places.
permutation delete_most open vacuum nodes_are_gone add vacuum fetch_more add pages_are_reused
    finish check
permutation delete_most open delete_rest vacuum add vacuum finish check
