# A statement remembers its page of the insert buffer and the oldest snapshot, and a search for
# neighbours the rows that it has returned. All must stay right when others go on meanwhile.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('meanwhile');
my ($holder, $writer, $flusher) = map { open_session($node) } 1 .. 3;

sub start_and_await_block {
    my ($session, $statements, $waiting) = @_;

    $session->query_until(qr/started/, "\\echo started\n$statements;\n");
    wait_until($node, "SELECT count(*) = $waiting FROM pg_locks WHERE NOT granted");
    return;
}

# The flush stops after it has read the page and written its leaf. Only then comes the second row.
sql($node, create_indexed('t', 'units', 'buffered = on', 0));
$holder->query_safe('SELECT pg_advisory_lock(1), pg_advisory_lock(2)');
start_and_await_block($writer, <<~'SQL', 1);
    INSERT INTO t SELECT id, (SELECT segment FROM walk(id, 0, 1)), 'bus'
    FROM generate_series(2, 3) id WHERE id = 2 OR pg_advisory_xact_lock(id - 1) IS NOT NULL
    SQL
start_and_await_block($flusher, q{SET irwi.debug_pause_after = 2; SELECT irwi_flush('t')}, 2);
$holder->query_safe('SELECT pg_advisory_unlock(2)');
$writer->query_safe('SELECT 1');
$holder->query_safe('SELECT pg_advisory_unlock(1)');
$flusher->query_safe('SELECT 1');
is(sql($node, q{SELECT units, buffered_units FROM irwi_stats('t')}),
    '2|1', 'a row does not go to a page that is being flushed');

# Passes if a cursor gives what a sort does, though other statements run after its first rows.
sub same_neighbours {
    my ($table, $point, $first_rows, $meanwhile, $name) = @_;
    my $distances = "SELECT segment <-> point '$point' FROM $table ORDER BY 1";
    my $expected =
      sql($node, "SET enable_indexscan = off; SET enable_indexonlyscan = off; $distances");
    my $first = $holder->query_safe(
        "SET enable_sort = off; BEGIN; DECLARE c CURSOR FOR $distances; FETCH $first_rows FROM c");
    my $error = sql_error($node, $meanwhile);

    die $error if $error ne '' && $error !~ /debug_fail_after was reached/;

    my $rest = $holder->query_safe('FETCH ALL FROM c; COMMIT');

    return is_deeply([ split ' ', "$first $rest" ], [ split ' ', $expected ], $name);
}

# Some rows are in the buffer at first, and all are in new leaves when the search starts over.
sql($node, q{SELECT fill('t', 10, 60); SELECT irwi_flush('t'); SELECT fill('t', 61, 90)});
same_neighbours('t', '(7.3,9.1)', 20, q{SELECT fill('t', 91, 120); SELECT irwi_reorganize('t')},
    'neighbours beyond the horizon come once each, and in order');

# A row at the point comes before the buffer is read. A flush then gets more or less far, into a
# node that the search has read, in the small tree, or has yet to read.
for my $rows (10, 600) {
    for my $changes (1 .. 8) {
        my $table = "v_${rows}_$changes";

        sql($node, create_indexed($table, 'units', 'buffered = on, fanout = 16', 0) . <<~"SQL");
            INSERT INTO $table
            SELECT id, irwi_segment(at, minute(0), at, minute(0))
            FROM generate_series(0, $rows - 1) id, point(id * (id % 2), id * (1 - id % 2)) at;
            SELECT irwi_flush('$table');
            INSERT INTO $table
            SELECT id, irwi_segment(point(id, 0.5), minute(0), point(id, 0.5), minute(0))
            FROM generate_series(1, 5) id;
            SQL
        same_neighbours($table, '(0,0)', 1,
            "SET irwi.debug_fail_after = $changes; SELECT irwi_flush('$table')",
            "and so do those among $rows rows, if a flush makes $changes changes meanwhile");
    }
}

# The writer finds all retired pages too young. Then another finds that their time has come.
my $size = q{SELECT pg_relation_size('u_irwi')};

sql($node, create_indexed('u', 'units', 'fanout = 8', 0));
$holder->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_advisory_lock(1)');
sql($node, q{SELECT fill('u', 1, 200); SELECT irwi_reorganize('u'); CALL let_time_pass()});
start_and_await_block($writer, <<~'SQL', 1);
    INSERT INTO u SELECT id, (SELECT segment FROM walk(id, 0, 1)), 'bus'
    FROM generate_series(201, 350) id WHERE id <> 250 OR pg_advisory_xact_lock(1) IS NOT NULL
    SQL
$holder->query_safe('COMMIT');
sql($node, q{SELECT fill('u', 401, 410)});

my $before = sql($node, $size);

$holder->query_safe('SELECT pg_advisory_unlock(1)');
$writer->query_safe('SELECT 1');
is(sql($node, $size), $before, 'a statement takes the pages that another has found reusable');
$_->quit for $holder, $writer, $flusher;
verified($node, 'the indexes are right', 't', 'u');

done_testing();
