# Work on regions can be cancelled. Uncancelled, each statement here would run for many minutes.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('cancel_regions', settings => [ 'jit = off', 'enable_seqscan = off' ]);

# Every unit crosses all teeth of the saw, and all the gates.
sql($node, <<~'SQL');
    CREATE TABLE zones AS
    SELECT format('POLYGON((%s,200000 -1,0 -1,0 0))', string_agg(i || ' ' || 10 * (i % 2), ','))
               ::irwi_region AS saw,
           format('MULTILINESTRING(%s)', string_agg(format('(%s 0,%1$s 10)', i), ','))
               ::irwi_region AS gates
    FROM generate_series(0, 199999) i;
    CREATE TABLE trips AS
    SELECT irwi_trajectory_agg(point(200000 * (i % 2), 4.1 + i % 2), to_timestamp(i), NULL) AS trip
    FROM generate_series(0, 5000) i;
    CREATE TABLE units WITH (autovacuum_enabled = off) AS
    SELECT 1 AS id, segment FROM trips, irwi_units(trip);
    CREATE INDEX ON units USING irwi (segment, id);
    SQL

my $far_circles = q{ARRAY(SELECT irwi_window(circle(point(i / 10.0, 5.1), 1e-9))
                          FROM generate_series(1, 100000) i)};
my %statements = (
    'an index scan' =>
      'SELECT count(*) FROM units WHERE segment && (SELECT irwi_window(saw) FROM zones)',
    'a scan with lines' =>
      'SELECT count(*) FROM units WHERE segment && (SELECT irwi_window(gates) FROM zones)',
    'a list of windows' => "SELECT count(*) FROM units WHERE segment && ANY ($far_circles)",
    'a sequential query' =>
      q{SELECT count(*) FROM zones, irwi_sequential_units('units', irwi_step(saw))},
    'a match' => 'SELECT trip @@ ARRAY[irwi_step(saw), irwi_step(gates)] FROM trips, zones');

# A leaf alone takes minutes, so a generous limit still tells whether the checks are finer.
for my $name (sort keys %statements) {
    my (undef, undef, $error) = $node->psql('postgres',
        "SET statement_timeout = 300; $statements{$name}",
        timeout => 10, timed_out => \my $is_late);

    ok(!$is_late, "$name stops");
    like($error, qr/statement timeout/, "$name is cancelled");
}
$node->stop('immediate');

done_testing();
