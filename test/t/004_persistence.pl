# What survives a crash with wal_level = minimal and data checksums; unlogged and temporary tables.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use Test::More;

my $node = start_server(
    'persistence',
    init     => { extra => ['--data-checksums'] },
    settings => [ 'wal_level = minimal', 'max_wal_senders = 0' ]);

# A new relation's pages are not logged. At commit they are synced, or logged if they are few.
my @tables;
for my $threshold ('0', '1GB') {
    for my $options ('build = auto', 'build = obo', 'buffered = on') {
        my ($made, $emptied) = map { $_ . @tables } qw(made emptied);

        sql($node, <<~"SQL");
            @{[ create_indexed($emptied, 'trips', "fanout = 8, $options", 10) ]}
            SET wal_skip_threshold = '$threshold';
            BEGIN;
            @{[ create_indexed($made, 'units', "fanout = 8, $options", 30) ]}
            SELECT fill('$made', 31, 40); SELECT irwi_reorganize('${made}_irwi');
            TRUNCATE $emptied; SELECT fill('$emptied', 1, 20);
            COMMIT;
            SELECT fill('$made', 41, 50); SELECT fill('$emptied', 21, 30);
            SQL
        push @tables, $made, $emptied;
    }
}

my @unlogged = qw(unlogged_units unlogged_trips);
sql($node,
        create_indexed('unlogged_units', 'units', 'fanout = 4, id_sets = bloom', 20, 'UNLOGGED')
      . create_indexed('unlogged_trips', 'trips', 'buffered = on', 20, 'UNLOGGED')
      . create_indexed('made_logged', 'units', 'fanout = 4', 20, 'UNLOGGED')
      . 'ALTER TABLE made_logged SET LOGGED');

crash_and_restart($node);
verified($node, 'indexes made or emptied without WAL survive a crash', @tables, 'made_logged');
for my $table (@unlogged) {
    my $index = "'${table}_irwi'";

    is(sql($node, "SELECT units FROM irwi_stats($index), irwi_check($index, true)"),
        0, "a crash empties $index");
    sql($node, "SELECT fill('$table', 1, 30)");
}
$node->restart;
verified($node, 'unlogged indexes are usable again, and survive a clean restart', @unlogged);

# The LSNs of unlogged and temporary pages stand still, so nothing may rely on them.
my @subjects = add_subjects($node, qw(tall tall_buffered trips));
sql($node, "ALTER TABLE $_ SET UNLOGGED") for @subjects;
my %mix = (write => 10, query => 6, flush => 1, reorganize => 1, vacuum => 2);
is(finish_load(start_load($node, clients => 6, mix => \%mix, transactions => 100)),
    600, 'a mixed load runs on unlogged tables');
verified($node, 'they are right afterwards', @subjects);

my $session = open_session($node);
$session->query_safe(create_indexed('mine', 'units', 'fanout = 4', 30, 'TEMPORARY'));
is($session->query_safe(<<~'SQL'), 't', 'a temporary index is right, under a cursor too');
    BEGIN;
    CREATE TEMPORARY TABLE seen AS SELECT ctid AS unit FROM mine WHERE segment IS NOT NULL;
    SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
    DECLARE scan CURSOR FOR SELECT ctid FROM mine WHERE segment && irwi_window();
    DO $$
    DECLARE
        scan refcursor := 'scan';
        found_unit tid;
    BEGIN
        FOR id IN 31 .. 1000 LOOP
            FETCH scan INTO found_unit;
            EXIT WHEN NOT FOUND;
            DELETE FROM seen WHERE unit = found_unit;
            ASSERT FOUND, 'a row came twice, or is too new';
            PERFORM fill('mine', id, id, 2, id % 30);
        END LOOP;
        ASSERT NOT EXISTS (SELECT FROM seen), 'a row is missing';
    END $$;
    COMMIT;
    DELETE FROM mine WHERE trajectory_id % 3 > 0;
    VACUUM mine;
    SELECT verify('mine') > 0 FROM irwi_reorganize('mine_irwi');
    SQL

my $index = $session->query_safe(q{SELECT 'mine_irwi'::regclass::oid});
for my $call (
    (map { "irwi_$_($index, irwi_step())" } qw(sequential_query sequential_units explain)),
    (map { "irwi_$_($index)" } qw(check stats nodes flush reorganize)))
{
    like(
        sql_error($node, "SELECT $call"),
        qr/0A000: cannot access temporary/,
        ($call =~ s/\(.*//r) . " refuses another session's index");
}
$session->quit;

$node->stop;
$node->command_ok([ 'pg_checksums', '--check', '-D', $node->data_dir ], 'all checksums are right');
log_is_clean($node, 'no other errors', qr/cannot access temporary/);

done_testing();
