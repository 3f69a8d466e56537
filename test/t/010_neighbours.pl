# What goes on beside an index must not make its queries fail, nor keep its pages.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('neighbours', settings => ['jit = off']);

# Runs statements over and over in the background, until the result is given to finish().
sub repeat {
    my ($statements, $times) = @_;
    my $file = PostgreSQL::Test::Utils::tempdir() . '/script';
    my $output = '';

    append_to_file($file, $statements);
    my $process = IPC::Run::start(
        [ 'pgbench', '--no-vacuum', "--transactions=$times", "--file=$file",
            $node->connstr('postgres') ],
        '>&', \$output);
    return sub { $process->finish ? '' : $output };
}

sql($node, create_indexed('plain', 'units', 'fanout = 8', 3) . <<~'SQL');
    CREATE TABLE parted (LIKE plain INCLUDING INDEXES) PARTITION BY HASH (trajectory_id);
    CREATE TABLE part_0 PARTITION OF parted FOR VALUES WITH (modulus 2, remainder 0);
    CREATE TABLE part_1 PARTITION OF parted FOR VALUES WITH (modulus 2, remainder 1);
    INSERT INTO parted TABLE plain;
    SQL
for my $table (qw(plain parted)) {
    my $reindexed = repeat("REINDEX TABLE CONCURRENTLY $table", 80);
    my $asked = repeat(<<~"SQL", 2000);
        SELECT 1 / (count(*) = 3)::integer FROM irwi_sequential_query('$table', irwi_step());
        SELECT 1 / (units = 24)::integer FROM irwi_stats('$table');
        SQL

    is($asked->() . $reindexed->(), '', "queries on $table go on through REINDEX CONCURRENTLY");
}

my @tables = add_subjects($node, qw(tall tall_buffered wide trips));
my $inspections = start_load($node, clients => 2, mix => { inspect => 1 });
my %mix = (write => 30, flush => 1, reorganize => 1, vacuum => 3);

is(finish_load(start_load($node, clients => 3, mix => \%mix, transactions => 150)),
    450, 'writers do their work');
cmp_ok(stop_load($inspections), '>', 0, 'inspections run meanwhile');
log_is_clean($node, 'and take no change for damage');

sql($node, create_indexed('aging', 'units', 'fanout = 8', 1) . q{SELECT fill('aging', 2, 25)});

my $elsewhere = $node->background_psql('template1');

sql($node, q{SELECT irwi_reorganize('aging'); CALL let_time_pass()});
$elsewhere->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');

my $size = q{SELECT pg_relation_size('aging_irwi')};
my $renew = <<~'SQL';
    UPDATE aging SET label = label || '';
    UPDATE aging SET trajectory_id = -trajectory_id;
    VACUUM aging;
    SELECT irwi_reorganize('aging');
    CALL let_time_pass();
    VACUUM aging;
    SQL

sql($node, $renew x 3);
my $settled = sql($node, $size);
sql($node, $renew x 6);
cmp_ok(sql($node, $size), '<', 1.3 * $settled, 'a snapshot in another database keeps no pages');
$elsewhere->quit;

done_testing();
