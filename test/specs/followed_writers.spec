# Two writers of a followed table. Of one id they take turns, and above READ COMMITTED the second
# fails. Either way the units are right in the end.

setup
{
    CREATE TABLE fixes (id integer, at timestamptz, lon float8, lat float8, PRIMARY KEY (id, at))
        PARTITION BY RANGE (at);
    CREATE TABLE early PARTITION OF fixes FOR VALUES FROM (MINVALUE) TO (to_timestamp(100));
    CREATE TABLE late (LIKE fixes);
    CREATE FUNCTION fix(id integer, second integer) RETURNS fixes IMMUTABLE
    RETURN ROW(id, to_timestamp(second), 0, 0)::fixes;
    INSERT INTO fixes SELECT f.* FROM generate_series(1, 2) i, generate_series(0, 50, 50) s, fix(i, s) f;
    INSERT INTO late SELECT * FROM fix(1, 100);
}

teardown
{
    DROP TABLE IF EXISTS units, late, fixes CASCADE;
}

session a
setup { SET client_min_messages = warning; }
step follow { DO $$ BEGIN PERFORM irwi_follow('fixes', 'units', 'id', 'at', 'lon', 'lat'); END $$; }
step a_begin { BEGIN; }
step a_old { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM FROM pg_am; END $$; }
step a_add { INSERT INTO fixes SELECT * FROM fix(1, 10); }
step a_add_second { INSERT INTO fixes SELECT * FROM fix(2, 10); }
step a_add_new { INSERT INTO fixes SELECT * FROM fix(3, 10); }
step a_remove { DELETE FROM fixes WHERE id = 1; }
step a_attach { ALTER TABLE fixes ATTACH PARTITION late FOR VALUES FROM (to_timestamp(100)) TO (MAXVALUE); }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }
step units {
    SELECT trajectory_id, string_agg(concat(date_part('epoch', irwi_start_time(segment)), '-',
                                            date_part('epoch', irwi_end_time(segment))),
                                     ' ' ORDER BY segment) AS units
    FROM units GROUP BY 1 ORDER BY 1;
}

session b
step b_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM FROM pg_am; END $$; }
step b_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; DO $$ BEGIN PERFORM FROM pg_am; END $$; }
step b_add { INSERT INTO early SELECT * FROM fix(1, 20); }
step b_add_last { INSERT INTO fixes SELECT * FROM fix(1, 60); }
step b_add_second { INSERT INTO fixes SELECT * FROM fix(2, 20); }
step b_add_new { INSERT INTO fixes SELECT * FROM fix(3, 20); }
step b_upsert {
    INSERT INTO fixes SELECT * FROM fix(2, 0) UNION ALL SELECT * FROM fix(1, 20)
    ON CONFLICT (id, at) DO UPDATE SET lon = 1;
}
step b_commit { COMMIT; }

permutation follow a_begin a_add b_add a_commit units
permutation follow a_begin a_add b_add a_abort units
permutation follow a_begin a_add_new b_add_new a_commit units
permutation follow a_begin a_remove b_add a_commit units

# Other ids do not wait.
permutation follow a_begin b_repeatable a_add b_add_second a_commit b_commit units

permutation follow b_repeatable a_add b_add b_commit units
permutation follow b_repeatable a_begin a_add_new b_add_new a_commit b_commit units
permutation follow b_serializable a_begin a_add b_add a_commit b_commit units
permutation follow b_repeatable a_remove b_add b_commit units

# A batch that waits for its first id holds no later one, wherever that came in the statement.
permutation follow a_begin a_add b_upsert a_add_second a_commit units

# Snapshots from before the other's commit, around irwi_follow and a new partition.
permutation a_old b_add follow a_commit units
permutation b_repeatable follow b_add b_commit units
permutation follow a_begin a_attach b_add_last a_commit units
