# Indexes that are built while others write, or while an old snapshot is about.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use Test::More;

my $node = start_server('builds');

sub wait_for_phase {
    my ($phase) = @_;
    return wait_until($node, "SELECT phase = '$phase' FROM pg_stat_progress_create_index");
}

# Validation adds the rows that VACUUM's callback does not report. Here some rows are in the tree,
# some in the buffer and some in neither.
for my $kind (qw(units trips)) {
    sql($node, "SELECT create_table('$kind', '$kind'); SELECT fill('$kind', 1, 20)");
    my $definition = sql($node, "SELECT index_definition('$kind', 'fanout = 8, buffered = on')");
    my ($early, $late, $builder) = map { open_session($node) } 1 .. 3;

    $early->query_safe("BEGIN; SELECT fill('$kind', 21, 30)");
    $builder->query_until(qr/started/, "\\echo started\nCREATE INDEX CONCURRENTLY $definition;\n");
    wait_until($node, 'SELECT lockers_total > 0 FROM pg_stat_progress_create_index');
    $late->query_safe("BEGIN; SELECT fill('$kind', 31, 40)");
    $early->query_safe('COMMIT');
    wait_for_phase('waiting for writers before validation');
    sql($node, "SELECT fill('$kind', 41, 50)");
    like(
        sql_error($node, "SELECT irwi_check('${kind}_irwi')"),
        qr/55000: index "${kind}_irwi" is not valid/,
        "$kind: an unfinished index is refused");
    $late->query_safe('COMMIT');
    $builder->query_safe('SELECT');
    verified($node, "$kind: validation adds each missing row once", $kind);
    $_->quit for $early, $late, $builder;
    sql($node, "DROP TABLE $kind");
}

my @tables = add_subjects($node);
my $load = start_load($node, clients => 4, mix => { write => 1 });
for my $table (@tables) {
    my $definition = sql($node, "SELECT pg_get_indexdef('${table}_irwi'::regclass)");

    sql($node, "DROP INDEX CONCURRENTLY ${table}_irwi");
    sql($node, $definition =~ s/INDEX/INDEX CONCURRENTLY/r);
    verified($node, "CREATE INDEX CONCURRENTLY on $table under writes", $table);
    sql($node, "REINDEX INDEX CONCURRENTLY ${table}_irwi");
    verified($node, "REINDEX CONCURRENTLY on $table under writes", $table);
}
cmp_ok(stop_load($load), '>', 0, 'the writers went on');

# An index describes only the newest version in a HOT chain, which an old snapshot does not see.
sql($node, q{SELECT create_table('hot', 'units'); SELECT fill('hot', 1, 3)});
my $search = q{SELECT array_agg(trajectory_id)
               FROM irwi_sequential_query('hot', irwi_step(labels => '{ferry}'))};
sql($node, q{UPDATE hot SET label = 'ferry' WHERE trajectory_id = 1});
my $old = open_session($node);
$old->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
sql($node, <<~'SQL');
    UPDATE hot SET label = CASE trajectory_id WHEN 2 THEN 'ferry' ELSE 'walk' END;
    SELECT create_index('hot', 'buffered = off');
    SQL
is(sql($node, q{SELECT indcheckxmin FROM pg_index WHERE indrelid = 'hot'::regclass}),
    't', 'the index is built over broken HOT chains');
is($old->query_safe($search), '{1}', 'an old snapshot gets the old labels');
$old->quit;
is(sql($node, $search), '{2}', 'a new snapshot gets the new labels');

sql($node, 'UPDATE hot SET note = 1');
verified($node, 'searches follow HOT chains', 'hot');
log_is_clean($node, 'no other errors', qr/is not valid/);

done_testing();
