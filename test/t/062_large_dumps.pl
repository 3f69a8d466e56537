# A trajectory whose plain text is too long dumps and restores, and one beyond the limit that
# version 1.0.0 stored has a way out.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# With glibc, huge pages spare the server a third of this test's time.
local $ENV{GLIBC_TUNABLES} = 'glibc.malloc.hugetlb=1';

my $node = PostgreSQL::Test::Cluster->new('dumps');
$node->init(extra => [ '--encoding=UTF8', '--locale=C' ]);
$node->start;
my $file = PostgreSQL::Test::Utils::tempdir() . '/dump';

sub sql
{
    my ($commands) = @_;
    return $node->safe_psql('postgres', $commands);
}

# Two long labels of all that needs an escape take turns, between units without a label. Every
# hundredth unit starts after a gap.
sql(<<'END');
CREATE EXTENSION irwi;
CREATE TABLE trips AS
SELECT irwi_trajectory_agg(
           irwi_segment(point(sin(n), -n), to_timestamp(n + (n % 100 = 0)::int / 2.0),
                        point(sin(n + 1), -n - 1), to_timestamp(n + 1)),
           CASE WHEN n % 1000 > 0 THEN repeat('\"', 990) || U&'''\0009\000A\00E4,' || n % 2 END)
           AS trip
FROM generate_series(1, 130000) n;
END
my $digest = 'SELECT md5(irwi_trajectory_send(trip)) FROM trips';
my $stored = sql($digest);

for my $form ('--format=plain', '--inserts')
{
    $node->command_ok([ 'pg_dump', $form, '--data-only', '-f', $file, 'postgres' ], "dump $form");
    like(slurp_file($file), qr/PACKED\(/, 'it is packed');
    sql("TRUNCATE trips;\n\\i '$file'");
    is(sql($digest), $stored, 'it is restored');
}
sql("COPY trips TO '$file' (FORMAT binary)");
sql("TRUNCATE trips; COPY trips FROM '$file' (FORMAT binary)");
is(sql($digest), $stored, 'binary COPY');

# 126,000 different labels that escapes double are just beyond the limit.
my $make = q{SELECT irwi_trajectory_agg(point(n, 0), to_timestamp(n), repeat('%s', 1990) || n) trip
             FROM generate_series(100000, 226000) n};
my $refusal = qr/at most 500000000 bytes of packed text/;
like(($node->psql('postgres', sprintf $make, '"'))[2], $refusal, 'a larger one is refused');

# The letters are swapped in the stored bytes, which gives the value that 1.0.0 made.
sql(sprintf <<'END', sprintf $make, 'x');
CREATE FUNCTION bytes(irwi_trajectory) RETURNS text LANGUAGE internal AS 'byteasend';
CREATE FUNCTION stored(text) RETURNS irwi_trajectory LANGUAGE internal AS 'byteasend';
CREATE UNLOGGED TABLE old (id integer, trip irwi_trajectory);
INSERT INTO old
SELECT 1, stored(replace(bytes(trip), repeat('x', 1990), repeat('"', 1990))) FROM (%s) made;
END
like(($node->psql('postgres', "COPY old TO '$file'"))[2], $refusal, 'no dump hides it');
is( sql(<<'END'), '3|126000|t', 'it divides into pieces that the limit allows');
SELECT count(*), sum(irwi_num_units(trip)), bool_and((irwi_labels(trip))[1] LIKE '"""%')
FROM (SELECT id, irwi_trajectory_agg(segment, label) AS trip
      FROM old, irwi_units(trip) WITH ORDINALITY GROUP BY id, ordinality / 50000) pieces;
END

done_testing();
