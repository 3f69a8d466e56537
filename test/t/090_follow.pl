# A followed table under concurrent batches, after a crash, and after a dump is restored.
use strict;
use warnings;

use FindBin;
use IrwiTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('follow');

sql($node, slurp_file("$FindBin::RealBin/../sql/follow_oracle.sql") . <<~'SQL');
    CREATE ROLE keeper;
    GRANT CREATE ON SCHEMA public TO keeper;
    SET ROLE keeper;
    CREATE TABLE fixes (gone integer, id integer, at timestamptz, x float8, lat float8, label text)
        PARTITION BY RANGE (at);
    CREATE TABLE early PARTITION OF fixes FOR VALUES FROM (MINVALUE) TO ('2024-01-02Z');
    SELECT irwi_follow('fixes', 'units', 'id', 'at', 'x', 'lat', 'label', '10 minutes');
    CREATE TABLE late PARTITION OF fixes FOR VALUES FROM ('2024-01-02Z') TO ('2024-01-03Z');
    ALTER TABLE fixes RENAME x TO "Lon";
    ALTER TABLE fixes DROP gone;
    CREATE FUNCTION batch(day timestamptz) RETURNS SETOF fixes
    BEGIN ATOMIC
        SELECT (random() * 20)::integer, day + random() * interval '23 hours', random(), random(),
               (random() * 2)::integer::text
        FROM generate_series(1, 15);
    END;
    SQL

sub is_in_step {
    my ($database, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return is(
        $node->safe_psql(
            $database, q{SELECT count(*) > 100, units_astray('fixes', 'units', '10 minutes'),
                                irwi_check('units', true) FROM units}),
        't|0|', $name);
}

my %batches = (
    parent => q{INSERT INTO fixes SELECT * FROM batch('2024-01-01 12:00Z')},
    partition => q{INSERT INTO late SELECT * FROM batch('2024-01-02Z')},
    removal => q{DELETE FROM fixes WHERE (id, at) IN
                 (SELECT id, at FROM fixes WHERE random() < 0.01 FOR UPDATE SKIP LOCKED)});

for my $level ('read committed', 'repeatable read', 'serializable') {
    my $prefix = $level =~ s/ /_/r;

    $node->pgbench(
        '--no-vacuum --client=4 --transactions=25 --max-tries=1000 --failures-detailed',
        0,
        [ qr{processed: 100/100}, qr{deadlock failures: 0 } ],
        [qr{^$}],
        "batches at $level",
        {
            map { ("${prefix}_$_" => "BEGIN ISOLATION LEVEL $level;\n$batches{$_};\nCOMMIT;") }
              keys %batches
        });
    is_in_step('postgres', "in step after $level");
}
log_is_clean($node, 'no batch deadlocked', qr/could not serialize/);

crash_and_restart($node);
sql($node, $batches{parent});
is_in_step('postgres', 'in step after a crash');

my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump';

$node->command_ok([ 'pg_dump', '--format=custom', "--file=$dump", 'postgres' ], 'dump');
sql($node, 'CREATE DATABASE restored');
$node->command_ok([ 'pg_restore', '--jobs=2', '--dbname=restored', $dump ], 'restore');
is_in_step('restored', 'the restore doubles no unit');
$node->command_ok([ 'pg_restore', '--clean', '--dbname=restored', $dump ], 'restore over it');
$node->safe_psql('restored', <<~"SQL");
    SET ROLE keeper;
    @{[ join ";\n", values %batches ]};
    CREATE TABLE latest PARTITION OF fixes DEFAULT;
    INSERT INTO latest SELECT * FROM batch('2024-01-03Z');
    TRUNCATE early;
    SQL
is_in_step('restored', 'the restored table is followed');

done_testing();
