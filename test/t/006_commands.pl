# PostgreSQL's commands that rewrite, vacuum or copy a table.
use strict;
use warnings;

use IrwiTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('commands', settings => ['min_parallel_index_scan_size = 0']);
my $folder = PostgreSQL::Test::Utils::tempdir();
my @tables = qw(units trips);

sql($node, create_indexed($_, $_, 'fanout = 8, buffered = on', 100)) for @tables;

sub churn {
    return sql($node, join '', map { <<~"SQL" } @tables);
        DELETE FROM $_ WHERE trajectory_id % 2 = 0 OR trajectory_id > 100;
        SELECT fill('$_', 101, 150);
        SQL
}

sub contents {
    return sql($node, join '', map { "SELECT t::text FROM $_ t ORDER BY 1;" } @tables);
}

sub has_no_dead_units {
    my ($index, $name) = @_;
    return is(sql($node, "SELECT units - (SELECT count(*) FROM units) FROM irwi_stats('$index')"),
        0, $name);
}

# With several indexes, a worker gets some. It cannot be given a transaction id.
my @others = map { "other_$_" } 1 .. 3;
sql($node, "CREATE INDEX $_ ON units USING irwi (segment, label) WITH (fanout = 4)") for @others;
churn();
like(
    sql_error($node, q{SET lc_messages = 'C'; VACUUM (PARALLEL 2, VERBOSE) units}),
    qr/launched [12] parallel vacuum workers? for index vacuuming/,
    'VACUUM runs in parallel');
for my $index ('units_irwi', @others) {
    has_no_dead_units($index, "it cleans $index");
    is(sql_error($node, "SELECT irwi_check('$index', true)"), '', "$index passes its check");
}
sql($node, "DROP INDEX $_") for @others;
verified($node, 'right after parallel VACUUM', 'units');

churn();
my $next_xid = 'SELECT pg_snapshot_xmax(pg_current_snapshot())';
my $before = sql($node, $next_xid);
sql($node, 'VACUUM (TRUNCATE off) units, trips');
is(sql($node, $next_xid), $before, 'VACUUM takes no transaction id');

for my $command ('VACUUM FULL %s', 'REINDEX TABLE %s', 'ALTER TABLE %s ALTER note TYPE bigint',
    'BEGIN; TRUNCATE %s; ROLLBACK')
{
    churn();
    sql($node, sprintf $command, $_) for @tables;
    verified($node, 'right after ' . sprintf($command, 't'), @tables);
}

my $contents = contents();
my $options = 'SELECT indexdef FROM pg_indexes WHERE indexname LIKE $$%_irwi$$ ORDER BY 1';
my $definitions = sql($node, $options);

sql($node, "COPY $_ TO '$folder/$_' (FORMAT binary); TRUNCATE $_") for @tables;
has_no_dead_units('units_irwi', 'TRUNCATE empties the index');
sql($node, "COPY $_ FROM '$folder/$_' (FORMAT binary)") for @tables;
is(contents(), $contents, 'binary COPY keeps every value');
verified($node, 'right after TRUNCATE and binary COPY', @tables);

$node->command_ok([ 'pg_dump', '--format=custom', "--file=$folder/dump", 'postgres' ], 'pg_dump');
$node = start_server('restored');
sql($node, 'SET client_min_messages = warning; DROP SCHEMA public CASCADE; CREATE SCHEMA public');
$node->command_ok([ 'pg_restore', '--exit-on-error', '--dbname=postgres', "$folder/dump" ],
    'pg_restore');
is(contents(), $contents, 'a dump keeps every value');
is(sql($node, $options), $definitions, 'and the options of the indexes');
verified($node, 'right after a restore', @tables);

done_testing();
