# Vehicles report in turn. The index must keep itself in shape, by counts of pages and of WAL bytes,
# and whatever limits or interrupts the writers.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('feed',
    settings => [ 'jit = off', 'synchronous_commit = off', 'full_page_writes = off' ]);

sql($node, <<~'SQL');
    CREATE FUNCTION spot(id bigint, turn bigint) RETURNS point IMMUTABLE
    RETURN point(id * 7 % 20 + 0.1::float8 + turn / 1e4::float8, id / 20 % 20 + 0.5::float8);

    -- With `jumps`, a vehicle stands at each fix until the next, so its units form no runs.
    CREATE FUNCTION reports(first bigint, count bigint, labels bigint = 3, jumps boolean = false)
        RETURNS TABLE (id bigint, segment irwi_segment, label text) STABLE
    BEGIN ATOMIC
        SELECT n % 400, irwi_segment(spot(n % 400, n / 400), minute(n / 400),
                                     spot(n % 400, n / 400 + (NOT jumps)::int), minute(n / 400 + 1)),
               coalesce((ARRAY['walk', 'bus', 'taxi'])[1 + n * 7919 % labels],
                        'road ' || n * 7919 % labels)
        FROM generate_series(first, first + count - 1) n;
    END;

    CREATE PROCEDURE feed(t regclass, first bigint, count bigint, labels bigint = 3)
    LANGUAGE plpgsql AS $$
    BEGIN
        FOR low IN first .. first + count - 1 BY 100 LOOP
            EXECUTE format('INSERT INTO %s SELECT * FROM reports($1, 100, $2)', t) USING low, labels;
            COMMIT;
        END LOOP;
    END $$;
    SQL

sub wal_of {
    my ($statements) = @_;
    my $before = $node->lsn('insert');

    sql($node, $statements);
    return sql($node, "SELECT pg_current_wal_insert_lsn() - '$before'");
}

sub stat_of {
    my ($table, $figure) = @_;
    return sql($node, "SELECT $figure FROM irwi_stats('$table'), pg_relation_size('${table}_irwi') size");
}

# The tables are too large for verify(), whose reference for a sequence is quadratic.
sub is_right {
    my ($name, $table) = @_;

    return is(sql($node, <<~"SQL"), '|t', $name);
        SELECT irwi_check('$table', true),
               compare(\$\$SELECT ctid FROM $table WHERE segment && irwi_window(box '(3,3),(9,9)')
                                                   AND label <> 'bus'\$\$, 'Index Scan') > 0
        SQL
}

sub runs_of {
    my ($table) = @_;
    return sql($node, "SELECT sum(entries) FROM irwi_nodes('${table}_irwi') WHERE level = 0");
}

for my $mode (qw(off on)) {
    my $table = "fed_$mode";

    sql($node, create_indexed($table, 'units', "fanout = 64, buffered = $mode", 0)
          . "SET temp_file_limit = 0; CALL feed('$table', 0, 20000)");
    cmp_ok(stat_of($table, 'buffer_bytes / 8192'), '<=', 16, "$mode: the buffer is short");
    cmp_ok(stat_of($table, 'inverted_index_bytes'), '>', 0, "$mode: inserts reach the node tier");
    sql($node, "CALL feed('$table', 20000, 40000)");
    cmp_ok(stat_of($table, 'free_bytes / size::float8'),
        '<', 0.4, "$mode: retired pages are reused without VACUUM");
    sql($node, "SET temp_file_limit = 0; VACUUM $table; SET temp_file_limit = '1MB'; VACUUM $table");
    sql($node, "CALL feed('$table', 60000, 400); VACUUM $table");

    my $vacuumed = runs_of($table);

    sql($node, "REINDEX TABLE $table");
    is($vacuumed, runs_of($table), "$mode: VACUUM rejoins the runs");
}

sql($node, create_indexed('jumpy', 'units', 'buffered = off', 0)
      . 'INSERT INTO jumpy SELECT * FROM reports(0, 50000, jumps => true)');
cmp_ok(stat_of('jumpy', 'fill'), '>', 0.9, 'units that form no runs fill their leaves');
cmp_ok(stat_of('jumpy', 'size / leaf_bytes::float8'), '<', 1.5, 'a long statement swells no file');

# A batch of the top tier has forty turns here. Some of the inserts fail on their way, and try again.
sql($node, create_indexed('regional', 'units', 'fanout = 32', 0) . <<~'SQL');
    DO $$
    DECLARE
        statement text;
    BEGIN
        FOR low IN 0 .. 23999 BY 50 LOOP
            statement := format('INSERT INTO regional SELECT * FROM reports(%s, 50)', low);
            IF NOT attempt(statement, CASE WHEN low % 250 = 0 THEN 1 + low % 149 ELSE 0 END) THEN
                EXECUTE statement;
            END IF;
            COMMIT;
        END LOOP;
    END $$;
    SET synchronous_commit = on;
    CALL feed('regional', 24000, 100);
    SQL
crash_and_restart($node);
is( sql($node, q{SELECT max(upper(period) - lower(period)) > '30 min' FROM irwi_nodes('regional_irwi')
                 WHERE level = 1}),
    't', 'regrouped nodes are merged');
is_right('and are right after errors and a crash', 'regional');

# The root's inverted index is large here, and must not be rewritten for a small change.
sql($node, create_indexed('wordy', 'units', 'fanout = 16, buffered = on', 0)
      . q{CALL feed('wordy', 0, 5000, 5000)});
my $early = wal_of(q{CALL feed('wordy', 5000, 5000, 5000)});
sql($node, q{CALL feed('wordy', 10000, 90000, 5000); VACUUM wordy});
cmp_ok(wal_of(q{CALL feed('wordy', 100000, 5000, 5000)}),
    '<', 1.3 * $early, 'WAL for a row does not grow with the index');
sql($node, q{VACUUM wordy; DELETE FROM wordy WHERE ctid = '(5,1)'});
cmp_ok(wal_of('VACUUM (INDEX_CLEANUP ON) wordy'), '<', 3 * 8192, 'one dead row costs a page or two');

# A merge that would outlast the timeout is put off, and a step that has begun is finished.
sql($node, create_indexed('hurried', 'units', 'buffered = on', 0));
$node->psql(
    'postgres', join('', "SET statement_timeout = '5ms';",
        map { "INSERT INTO hurried SELECT * FROM reports($_ * 100, 100);" } 0 .. 299),
    on_error_stop => 0);
cmp_ok(stat_of('hurried', 'buffer_bytes / 8192'), '<=', 16, 'a short timeout strands no buffer');
cmp_ok(stat_of('hurried', 'free_bytes / 8192'), '<=', 20, 'and leaks no pages');

# While a rebuild stands still, the root fills up and the buffer grows.
my ($worker, $other) = map { open_session($node) } 1, 2;

sql($node, create_indexed('stranded', 'units', 'fanout = 32', 0)
      . q{CALL feed('stranded', 0, 500); SELECT irwi_flush('stranded')});
$other->query_safe('SELECT pg_advisory_lock(1)');
$worker->query_until(qr/started/,
    "SET irwi.debug_pause_after = 2;\n\\echo started\nSELECT irwi_reorganize('stranded');\n");
wait_until($node, 'SELECT count(*) > 0 FROM pg_locks WHERE NOT granted');
sql($node, q{CALL feed('stranded', 500, 30000)});
cmp_ok(stat_of('stranded', 'buffer_bytes / 8192'), '>', 128, 'a backlog of several steps builds up');
sql($node, 'SELECT pg_terminate_backend(pid, 60000) FROM pg_locks WHERE NOT granted');
sql($node, q{CALL feed('stranded', 30500, 100)});
is_right('the index is right while inserts work that off', 'stranded');
sql($node, q{CALL feed('stranded', 30600, 1000)});
cmp_ok(stat_of('stranded', 'buffer_bytes / 8192'), '<=', 4, 'and they soon have');
is_right("$_ is right too", $_) for qw(jumpy wordy hurried);
$other->quit;
$worker->{run}->kill_kill;

done_testing();
