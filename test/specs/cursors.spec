# A scan that is under way returns each row of its snapshot once, whatever happens to the tree.

# Rows are spread over many pages, because VACUUM skips those that a scan has pinned.
setup
{
    CREATE TABLE units (trajectory_id bigint, segment irwi_segment, label text)
        WITH (autovacuum_enabled = off, fillfactor = 10);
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

    CREATE TABLE fetched (turn serial, scan text, unit text, distance float8);
    CREATE PROCEDURE fetch_rows(count integer) LANGUAGE plpgsql AS $$
    DECLARE
        scan refcursor;
        found_row record;
    BEGIN
        FOREACH scan IN ARRAY ARRAY['range', 'index_only', 'nearest']::refcursor[] LOOP
            FOR i IN 1 .. count LOOP
                FETCH scan INTO found_row;
                EXIT WHEN NOT FOUND;
                INSERT INTO fetched
                VALUES (DEFAULT, scan::text, found_row.unit, found_row.distance);
            END LOOP;
        END LOOP;
    END $$;
    CREATE VIEW wanted AS
    SELECT ctid, concat(trajectory_id, label, segment) AS unit,
           segment <-> point(50, 50) AS distance
    FROM units
    WHERE segment && irwi_window(box '(5,5),(95,95)') AND label IN ('label 0', 'label 1');
    CREATE PROCEDURE open_scans() LANGUAGE plpgsql
        SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off AS $$
    BEGIN
        EXECUTE 'DECLARE range CURSOR FOR SELECT * FROM wanted';
        EXECUTE 'DECLARE index_only CURSOR FOR SELECT unit, distance FROM wanted';
        EXECUTE 'DECLARE nearest CURSOR FOR SELECT * FROM wanted ORDER BY distance';
    END $$;
    CREATE FUNCTION scanned() RETURNS text[] LANGUAGE sql
        SET enable_indexscan = off SET enable_bitmapscan = off AS $$
        SELECT array_agg(unit ORDER BY unit) FROM wanted
    $$;
    CREATE VIEW verdicts AS
    SELECT scan, count(*) AS rows, array_agg(unit ORDER BY unit) = scanned() AS as_scanned,
           array_agg(distance ORDER BY turn) = array_agg(distance ORDER BY distance) AS by_distance
    FROM fetched GROUP BY scan ORDER BY scan;
}

teardown
{
    DROP TABLE units, first_tree, fetched CASCADE;
    DROP SEQUENCE counter;
    DROP ROUTINE add_units, nodes_at, grow, first_height, fetch_rows, open_scans, scanned;
}

session reader
step open { BEGIN ISOLATION LEVEL REPEATABLE READ; CALL open_scans(); CALL fetch_rows(3); }
step fetch_more { CALL fetch_rows(10); }
step finish { CALL fetch_rows(10000); TABLE verdicts; COMMIT; }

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

# The retired leaves keep their dead units, while the table's pages become all-visible.
# The first VACUUM makes the map, which the scan would otherwise remember as missing.
permutation vacuum add delete_most open reorganize vacuum finish check
