# What a release has stored must open in every later one. Each folder of test/formats holds the
# table and index files that one format's code wrote from that folder's SQL; they never change.
# A folder's questions.sql asks for what earlier formats did not have.
# For a new format, add a folder with the SQL, run this with KEEP=1, and copy the files it names.
use strict;
use warnings;

use Config;
use IO::Compress::Gzip qw(gzip);
use IO::Uncompress::Gunzip qw(gunzip);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'the stored pages are little-endian' unless $Config{byteorder} eq '12345678';

my $files = q{SELECT relname, pg_relation_filepath(oid) FROM pg_class
              WHERE relpersistence = 'u' AND relname !~ '^(irwi|pg)_'};
my %questions = (
    values => 'TABLE units ORDER BY 1, 2; TABLE trips ORDER BY 1; TABLE queries ORDER BY 1',
    messages => q{SELECT id, irwi_trajectory_send(trip) FROM trips ORDER BY 1},
    rows => q{SELECT q.id, u.* FROM queries q, units u
              WHERE segment && "window" AND label IN ('l0', 'l3', 100 || repeat('-', 900))
              ORDER BY q.id, u.segment},
    sequences => q{SELECT q.id, s.*
                   FROM queries q, irwi_sequential_query('units', irwi_step(region), step) s
                   ORDER BY 1, 2},
    trips => q{SELECT q.id, t.id FROM queries q, trips t
               WHERE trip @@ ARRAY[irwi_step(region), step] ORDER BY 1, 2});
my $format_of = q{SELECT format FROM irwi_stats('units')};
my $changes = q{
    INSERT INTO units SELECT id + 100, segment, label || '!' FROM units;
    DELETE FROM units WHERE id % 3 = 0;
    DELETE FROM trips WHERE id % 3 = 0;
    VACUUM units, trips};

# Each writes runs that format 1 does not have, and flushes no buffer.
my %first_writes = (
    insert => q{INSERT INTO trips VALUES (200, '{[POINT(1 2)@2000-01-01 00:00+00]}')},
    vacuum => q{DELETE FROM trips WHERE id = 3; VACUUM trips},
    reorganize => q{SELECT irwi_reorganize('trips_irwi')});

my $node = PostgreSQL::Test::Cluster->new('formats');
$node->init(extra => [ '-E', 'UTF8', $node->pg_version->major >= 18 ? '--no-data-checksums' : () ]);
$node->append_conf('postgresql.conf', "autovacuum = off\nenable_seqscan = off");
$node->start;
local $ENV{PGCLIENTENCODING} = 'UTF8';

# Returns the files of the relations, by name.
sub create_database {
    my ($database, @scripts) = @_;

    $node->safe_psql('postgres', "CREATE DATABASE $database");
    $node->safe_psql($database, join "\n", 'CREATE EXTENSION irwi;', map { slurp_file($_) } @scripts);
    return split /[|\n]/, $node->safe_psql($database, $files);
}

sub compare {
    my ($format, $when, @topics) = @_;

    for my $topic (@topics) {
        my $fresh = $node->safe_psql("fresh_$format", $questions{$topic});

        isnt($fresh, '', "format $format, $when: there are $topic");
        is($node->safe_psql("stored_$format", $questions{$topic}),
            $fresh, "format $format, $when: $topic are as in a new database");
    }
    my (undef, undef, $error) = $node->psql("stored_$format",
        q{SELECT irwi_check(oid, true) FROM pg_class WHERE relname ~ '_irwi$'});
    return is($error, '', "format $format, $when: the indexes pass their checks");
}

sub write_first {
    my ($way) = @_;

    $node->safe_psql('postgres', "CREATE DATABASE by_$way TEMPLATE stored_1");
    $node->safe_psql("by_$way", "$first_writes{$way}; SELECT irwi_check('trips_irwi', true)");
    return is($node->safe_psql("by_$way", q{SELECT format FROM irwi_stats('trips')}),
        $node->safe_psql('fresh_1', $format_of), "format 1: $way raises it to the newest");
}

for my $folder (glob 'test/formats/*') {
    my ($format) = $folder =~ /(\d+)$/;
    my %fresh = create_database("fresh_$format", "$folder/tables.sql", "$folder/rows.sql");
    my %stored = create_database("stored_$format", "$folder/tables.sql");

    $node->stop;
    for my $name (sort keys %stored) {
        my ($fresh, $stored) = map { $node->data_dir . "/$_" } $fresh{$name}, $stored{$name};

        next if -e "$folder/$name.gz" && gunzip("$folder/$name.gz", $stored);
        gzip($fresh, "$folder/$name.gz", Minimal => 1);
        fail("format $format had no $folder/$name.gz; it has now been written");
    }
    $node->start;
    $questions{additions} = slurp_file("$folder/questions.sql") if -e "$folder/questions.sql";
    compare($format, 'as stored', sort keys %questions);
    is($node->safe_psql("stored_$format", $format_of), $format, "format $format: reading keeps it");
    write_first($_) for $format == 1 ? sort keys %first_writes : ();
    $node->safe_psql("${_}_$format", $changes) for qw(fresh stored);
    compare($format, 'after changes', qw(sequences trips));
    is( $node->safe_psql("stored_$format", $format_of),
        $node->safe_psql("fresh_$format", $format_of),
        "format $format: a flush raises it to the newest");
}

done_testing();
