# Who goes on while a writer stands still between two of its WAL records. Only a step that shows
# "<waiting ...>" waits.

setup
{
    CREATE TABLE line (trajectory_id bigint, segment irwi_segment, label text)
        WITH (autovacuum_enabled = off);
    CREATE PROCEDURE put(id bigint, x integer) LANGUAGE sql AS $$
        INSERT INTO line VALUES
            (id, irwi_segment(point(x, 0), to_timestamp(x), point(x + 1, 1), to_timestamp(x + 1)),
             'walk')
    $$;
    CREATE PROCEDURE put_all(id bigint, first integer, last integer) LANGUAGE plpgsql AS $$
    BEGIN
        FOR x IN first .. last LOOP
            CALL put(id + x, x);
        END LOOP;
    END $$;
    CALL put_all(0, 1, 200);
    CREATE INDEX line_irwi ON line USING irwi (segment, label, trajectory_id)
        WITH (fanout = 8, fillfactor = 50);

    CREATE FUNCTION ids_by(plan text) RETURNS bigint[] LANGUAGE plpgsql SET jit = off AS $$
    DECLARE
        ids bigint[];
    BEGIN
        PERFORM set_config('enable_' || kind, (kind = plan)::text, true)
        FROM unnest(ARRAY['seqscan', 'indexscan', 'bitmapscan']) kind;
        EXECUTE 'SELECT array_agg(trajectory_id ORDER BY trajectory_id) FROM line
                 WHERE segment && irwi_window() AND label = ''walk''' INTO ids;
        RETURN ids;
    END $$;
}

teardown
{
    DROP TABLE line;
    DROP ROUTINE put, put_all, ids_by;
}

session other
step hold { SELECT FROM pg_advisory_lock(1); }
step read
{
    SELECT cardinality(ids) AS rows, ids_by('indexscan') = ids AS index_scan,
           ids_by('bitmapscan') = ids AS bitmap_scan,
           ARRAY(SELECT trajectory_id
                 FROM irwi_sequential_query('line', irwi_step(labels => ARRAY['walk'])))
               = ids AS search
    FROM ids_by('seqscan') ids;
}
# That these do not wait for a writer shows that they take no lock for which a writer would wait.
step inspect
{
    SELECT units > 0 AS stats, (SELECT count(*) > 0 FROM irwi_nodes('line')) AS nodes,
           (SELECT count(*) > 0 FROM irwi_postings('line', 1)) AS postings,
           irwi_inspect_html('line', irwi_step()) <> '' AS page
    FROM irwi_stats('line'), irwi_check('line', true);
}
step start_buffer { CALL put(999, 10); }
step insert_far { CALL put(2000, 190); }
step insert_many { CALL put_all(3000, 1, 200); }
step buffer { ALTER INDEX line_irwi SET (buffered = on); CALL put_all(4000, 1, 20); }
step degrade { CALL put_all(5000, 1, 200); }
step delete { DELETE FROM line WHERE trajectory_id % 2 = 0; }

step release { SELECT FROM pg_advisory_unlock(1); }
step check
{
    SELECT units - (SELECT count(*) FROM line) AS dead_units, buffered_units,
           ids_by('indexscan') = ids_by('seqscan') AS index_scan
    FROM irwi_stats('line_irwi'), irwi_check('line_irwi', true);
}

session writer
setup { SET irwi.debug_pause_after = 1; }
step insert { CALL put(1000, 10); }
step flush { SELECT irwi_flush('line_irwi'); }
step reorganize { SELECT irwi_reorganize('line_irwi') > 0 AS reloaded_units; }
step vacuum { VACUUM line; }

permutation start_buffer hold insert read insert_far read release read check
permutation delete hold vacuum read insert_far release read check
permutation delete hold vacuum insert_many read release read check
permutation buffer hold flush read insert_far read release read check
permutation degrade hold reorganize read insert_many read release read check
permutation start_buffer hold insert inspect release check
permutation buffer hold flush inspect release check
permutation degrade hold reorganize inspect release check
