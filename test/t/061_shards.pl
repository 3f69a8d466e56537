# A coordinator and two shards, set up by the recipe in docs/sharding.md.
use strict;
use warnings;

use FindBin;
use Manual qw(code_blocks);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my @recipe = code_blocks("$FindBin::RealBin/../../docs/sharding.md");

sub start_server
{
    my ($name, $role, @variables) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);

    $node->init;
    $node->start;
    $node->safe_psql(
        'postgres',
        join('', map { $_->{text} } grep { ($_->{on} // '') eq $role } @recipe),
        extra_params => [ map { "--set=$_" } @variables ]);
    return $node;
}

my @shards = map { start_server("shard$_", 'shard') } 1, 2;
my $coordinator = start_server('coordinator', 'coordinator', 'database=postgres',
    map { ("host$_=" . $shards[ $_ - 1 ]->host, "port$_=" . $shards[ $_ - 1 ]->port) } 1, 2);

sub query
{
    my ($sql) = @_;
    return $coordinator->safe_psql('postgres', $sql);
}

# The same trips twice: on the shards, and in a local table without an index.
query(<<'SQL');
SELECT setseed(0.5);
CREATE TABLE local_trips AS
SELECT id::bigint,
       irwi_trajectory_agg(point(id % 20 * 5 + random() * 20, id / 20 * 5 + random() * 20),
                           timestamptz '2024-05-01Z' + n * interval '1 minute',
                           (ARRAY['walk', 'bus', 'it''s a "\ tram'])[1 + floor(random() * 3)]) trip
FROM generate_series(1, 400) id, generate_series(1, 8) n GROUP BY id;
INSERT INTO trips TABLE local_trips;
ANALYZE trips;
SQL
for my $shard (@shards)
{
    $shard->safe_psql('postgres', 'ANALYZE');
    cmp_ok($shard->safe_psql('postgres', 'SELECT count(*) FROM trips'),
        '>', 100, $shard->name . ' holds its share');
}

# Runs the SQL, and checks that it made each shard scan the index. A shard's statistics arrive
# when its session ends.
sub answer_by_index
{
    my ($name, $index, $sql) = @_;
    my $scans = "SELECT pg_stat_get_numscans('$index'::regclass)";
    my %before = map { $_->name => $_->safe_psql('postgres', $scans) } @shards;
    my $answer = query($sql);

    ok($_->poll_query_until('postgres', "$scans > " . $before{ $_->name }),
        "$name: " . $_->name . ' uses its index')
      for @shards;
    return $answer;
}

my $box = q{box '((20,20),(40,40))'};
my $tram = q{ARRAY['it''s a "\ tram']};
my $steps = "ARRAY[irwi_step($box, labels => '{walk}'), "
  . "irwi_step(circle '<(35,35),9>', labels => $tram, within => '2 minutes')]";

my $pattern = "ARRAY[irwi_step(except_labels => $tram, lasting => '30 s', at_start => true), "
  . "irwi_step($box, outside => circle '<(30,30),3>', after => '1 min', max_break => '1 s', "
  . "times => irwi_weekly('[2024-05-01Z,2024-06-01Z)', '{3}', '0:02', '9:00', 'UTC')), "
  . "irwi_step(directly => true, at_end => true, avoiding => irwi_step(box '(45,0,99,99)'))]";

# A name, a condition, and the type and value of its parameter.
for my $case (
    [ 'one step', "trip @@ irwi_step($box, '[2024-05-01 00:02Z,2024-05-01 00:04Z)')" ],
    [ 'a window', q{trip && irwi_window(polygon '((20,20),(40,20),(30,50))')} ],
    [ 'an array', "trip @@ $steps" ],
    [ 'a pattern', "trip @@ $pattern" ],
    [ 'an array parameter', 'trip @@ $1', 'irwi_step[]', $steps ],
    [ 'a step parameter', 'trip @@ $1', 'irwi_step', "irwi_step($box)" ],
    [
        'a parameter in a step', 'trip @@ ARRAY[irwi_step($1), irwi_step(labels => \'{bus}\')]',
        'box', $box
    ],
    [ 'a subquery', "trip @@ (SELECT ARRAY[irwi_step($box, tstzrange(NULL, now()))])" ])
{
    my ($name, $condition, $type, $value) = @$case;
    ($type, $value) = ('int', 0) unless defined $type;

    # Sorting by a bare column could be left to the shards, and a merge is not asynchronous.
    my $execute = "EXECUTE ask($value)";
    my %prepare = map {
        $_ => "SET plan_cache_mode = force_generic_plan; PREPARE ask($type) AS
               SELECT id FROM $_ WHERE $condition ORDER BY id + 0;"
    } qw(trips local_trips);
    my $plan = query($prepare{trips} . "EXPLAIN (VERBOSE, COSTS OFF) $execute");
    my $expected = query($prepare{local_trips} . $execute);

    is(scalar(() = $plan =~ /Async Foreign Scan/g), 2, "$name: both shards run asynchronously");
    is( scalar(
            () = $plan =~ /Remote SQL: SELECT id FROM public\.trips WHERE .*OPERATOR\(public\./g),
        2,
        "$name: the condition is in the remote SQL, and no trajectory comes back"
    ) or diag $plan;
    isnt($expected, '', "$name: something matches");
    is(answer_by_index($name, 'trips_irwi', $prepare{trips} . $execute),
        $expected, "$name: the answer is that of a local scan");
}

# Units, spread by the minute over both shards and a local partition: every trajectory spans them.
my $columns = 'minute int, trajectory_id bigint, segment irwi_segment, label text';
my $index = 'CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id)';
$_->safe_psql('postgres', "CREATE TABLE units ($columns); $index") for @shards;
query(<<"SQL");
CREATE TABLE units ($columns) PARTITION BY LIST (minute);
CREATE FOREIGN TABLE units1 PARTITION OF units FOR VALUES IN (1, 4, 7)
    SERVER shard1 OPTIONS (table_name 'units');
CREATE FOREIGN TABLE units2 PARTITION OF units FOR VALUES IN (2, 5)
    SERVER shard2 OPTIONS (table_name 'units');
CREATE TABLE units3 PARTITION OF units DEFAULT;
$index;
CREATE TABLE local_units AS
SELECT ordinality::int AS minute, id AS trajectory_id, segment, label
FROM local_trips, irwi_units(trip) WITH ORDINALITY;
CREATE INDEX ON local_units USING irwi (segment, label, trajectory_id);
INSERT INTO units TABLE local_units;
SQL

# These tables are so small that a shard would rather read them whole.
$_->safe_psql('postgres', 'ALTER DATABASE postgres SET enable_seqscan = off') for @shards;

is( answer_by_index(
        'units', 'units_irwi',
        "SELECT trajectory_id FROM irwi_sequential_query('units', VARIADIC $steps)"),
    query("SELECT id FROM local_trips WHERE trip @@ $steps ORDER BY id"),
    'units: the trajectories are those that @@ finds');
is( query(
        "SELECT trajectory_id, segment FROM irwi_sequential_units('units',
             irwi_step($box, labels => $tram)) ORDER BY 1, 2"),
    query(
        "SELECT trajectory_id, segment FROM units
         WHERE segment && irwi_window($box) AND label = ANY ($tram) ORDER BY 1, 2"),
    'units: one step lists what a SELECT does');
for my $select (
    "SELECT * FROM irwi_sequential_query('%s', VARIADIC $steps)",
    "SELECT * FROM irwi_sequential_query('%s', VARIADIC $pattern)",
    "SELECT * FROM irwi_sequential_occurrences('%s', VARIADIC $pattern)",
    "SELECT trajectory_id, step, segment, label
     FROM irwi_sequential_units('%s', VARIADIC $steps) ORDER BY 1, 2, 3")
{
    my ($function) = $select =~ /(irwi_sequential_\w+)/;
    is(query(sprintf $select, 'units'), query(sprintf $select, 'local_units'),
        "units: $function gives what it does on one server");
}

# A shard that is down must not pass for one without matches.
$shards[1]->stop;
for my $sql ("SELECT id FROM trips WHERE trip @@ $steps",
    "SELECT * FROM irwi_sequential_query('units', VARIADIC $steps)")
{
    my (undef, undef, $stderr) = $coordinator->psql('postgres', $sql);
    like($stderr, qr/could not connect to server "shard2"/, 'a missing shard is an error');
}

done_testing();
