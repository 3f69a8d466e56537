# The M-tree that a release has stored must serve every later one, a key of another format is
# refused, and measuring can be cancelled. test/mtree/1.gz is the index that format 1 made of the
# SQL below; neither ever changes.
use strict;
use warnings;

use Config;
use IO::Uncompress::Gunzip qw(gunzip);
use IrwiTest;
use PostgreSQL::Test::Cluster;
use Test::More;

plan skip_all => 'the stored pages are little-endian' unless $Config{byteorder} eq '12345678';

my $node = PostgreSQL::Test::Cluster->new('similar');
$node->init(extra => [ $node->pg_version->major >= 18 ? '--no-data-checksums' : () ]);
$node->append_conf('postgresql.conf', "autovacuum = off\njit = off");
$node->start;

# The table holds only numbers, so that its rows lie at the same places in every version.
sql($node, <<~'SQL');
    CREATE EXTENSION irwi;
    CREATE FUNCTION trip(id int) RETURNS irwi_trajectory IMMUTABLE
    RETURN (SELECT coalesce(irwi_track_agg(id * 37 % 360 + i * 0.02 - 180,
                                           id % 7 * 29 - 88 + i * id % 11 * 0.01,
                                           to_timestamp(i), NULL), '{}')
            FROM generate_series(1, id * id % 61) i);
    CREATE TABLE ids AS SELECT generate_series(1, 100) AS id;
    CREATE INDEX mtree ON ids USING gist (trip(id) irwi_mtree_ops);
    SQL

sub install_index {
    my ($bytes) = @_;
    my $file = $node->data_dir . '/' . sql($node, q{SELECT pg_relation_filepath('mtree')});

    $node->stop;
    open my $out, '>:raw', $file or die "$file: $!";
    print {$out} $bytes;
    close $out or die "$file: $!";
    return $node->start;
}

sub nearest {
    my ($distance) = @_;
    return qq{SET enable_sort = off;
              SELECT ARRAY(SELECT $distance FROM ids ORDER BY 1 LIMIT 5)
              FROM generate_series(3, 150, 21) n, trip(n) example};
}

sub compare {
    my ($when) = @_;
    my $scanned = sql($node, nearest('irwi_frechet(trip(id), example)'));

    like($scanned, qr/^(\{[\d.,]+\}\n?){8}$/, "$when: there are answers");
    return is(sql($node, nearest('trip(id) <~> example')), $scanned, "$when: they are a scan's");
}

gunzip('test/mtree/1.gz', \my $stored) or die 'cannot read the stored index';
install_index($stored);
compare('as stored');
sql($node, 'INSERT INTO ids SELECT generate_series(101, 160); DELETE FROM ids WHERE id % 4 = 0');
sql($node, 'VACUUM ids');
compare('after changes');

# The root's first key: after the tuple's header of 8 bytes, and its own of 1 or 4.
my $tuple = unpack('V', substr $stored, 24, 4) & 0x7fff;
my $key = $tuple + 8 + (ord(substr $stored, $tuple + 8, 1) & 1 ? 1 : 4);

for my $case ([ 0, 2, qr/0A000: .* has format 2/ ], [ 1, 255, qr/XX002: .* is damaged/ ]) {
    my ($offset, $byte, $error) = @$case;
    my $changed = $stored;

    substr $changed, $key + $offset, 1, chr $byte;
    install_index($changed);
    like(sql_error($node, nearest('trip(id) <~> example')), $error, "byte $offset is checked");
}

# Two clouds of fixes at antipodes leave no cell to skip, and would take minutes.
sql($node, <<~'SQL');
    CREATE TABLE clouds AS
    SELECT x, irwi_track_agg(x + random() / 10, random() / 10, to_timestamp(i), NULL) AS trip
    FROM generate_series(0, 180, 180) x, generate_series(1, 100000) i GROUP BY x;
    SQL
my (undef, undef, $error) = $node->psql('postgres',
    'SET statement_timeout = 300; SELECT a.trip <~> b.trip FROM clouds a, clouds b WHERE a.x < b.x',
    timeout => 10, timed_out => \my $is_late);

ok(!$is_late, 'measuring stops');
like($error, qr/statement timeout/, 'measuring is cancelled');
$node->stop('immediate');

done_testing();
