# Builds report their progress, and builds, searches and waiting writers can be cancelled.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('progress', settings => ['max_parallel_maintenance_workers = 0']);
my $rows = 160_000;
my @phases = ('scanning table', 'forming runs', 'writing leaves', 'writing inner nodes',
    'writing WAL');

sql($node, <<~"SQL");
    SELECT create_table('units', 'units');
    SELECT fill('units', 1, $rows / 8);

    -- Lists each new state of a build until it ends, or until `last` has been seen and cancelled.
    CREATE FUNCTION watch(last text) RETURNS SETOF text LANGUAGE plpgsql AS \$\$
    DECLARE
        build record;
        state text;
        known text;
    BEGIN
        PERFORM pg_advisory_unlock(2);
        LOOP
            PERFORM pg_stat_clear_snapshot(), pg_sleep(0.001);
            SELECT * INTO build FROM pg_stat_progress_create_index;
            EXIT WHEN NOT FOUND;
            state := concat_ws('|', substring(build.phase FROM 'building index: (.*)'),
                               build.tuples_done, build.tuples_total);
            IF state IS DISTINCT FROM known THEN
                RETURN NEXT state;
            END IF;
            known := state;
            IF build.phase = 'building index: ' || last THEN
                PERFORM pg_cancel_backend(build.pid);
                EXIT;
            END IF;
        END LOOP;
    END \$\$;

    -- Holds a build up at one row until the watcher is ready.
    CREATE FUNCTION gate(id bigint) RETURNS bigint IMMUTABLE LANGUAGE plpgsql AS \$\$
    BEGIN
        IF id = 1000 THEN
            PERFORM pg_advisory_xact_lock_shared(2);
        END IF;
        RETURN id;
    END \$\$;
    SQL

my ($builder, $watcher) = map { open_session($node) } 1 .. 2;
my $waiting = q{SELECT count(*) > 0 FROM pg_locks WHERE NOT granted};

sub start {
    my ($session, $statement) = @_;
    $session->query_until(qr/started/, "\\set VERBOSITY verbose\n\\echo started\n$statement;\n");
    return;
}

sub error_of {
    my ($session) = @_;

    $session->query('SELECT');
    my $error = $session->{stderr};
    $session->{stderr} = '';
    return $error;
}

# Returns the error of the build, and its states as [phase, done, total].
sub watch_build {
    my ($options, $cancel_in) = @_;

    sql($node, 'SET client_min_messages = warning; DROP INDEX IF EXISTS watched');
    $watcher->query_safe('SELECT pg_advisory_lock(2)');
    start($builder, "CREATE INDEX watched ON units USING irwi (segment, label, gate(trajectory_id))
                     WITH ($options)");
    wait_until($node, $waiting);

    my @states = map { [ split /\|/ ] } split /\n/,
      $watcher->query_safe("SELECT watch('$cancel_in')");

    return error_of($builder), grep { @$_ == 3 } @states;
}

my ($error, @states) = watch_build('fanout = 16', 'none');
my %order = map { $phases[$_] => $_ } 0 .. $#phases;
my @seen = map { $order{ $_->[0] } // -1 } @states;
my @leaves = grep { $_->[0] eq 'writing leaves' && $_->[1] > 0 } @states;
my @done = map { $_->[1] } @leaves;

is($error, '', 'a watched build ends');
is($states[0][0], $phases[0], 'it starts by scanning');
is_deeply(\@seen, [ sort { $a <=> $b } @seen ], 'its phases come in order');
ok(@leaves > 1 && !grep({ $_->[2] != $rows || $_->[1] > $rows } @leaves),
    'it counts the units written out of all');
is_deeply(\@done, [ sort { $a <=> $b } @done ], 'the count only rises');

for my $case ([ 'build = obo', $phases[0] ], map { [ 'fanout = 8', $_ ] } @phases[ 0, 2, 3 ]) {
    ($error, @states) = watch_build(@$case);
    like($error, qr/57014/, "a build with $case->[0] is cancelled while $case->[1]");
    is(sql($node, q{SELECT to_regclass('watched')}), '', 'it leaves no index');
}

# The search has every unit to weigh against each of 64 steps.
sql($node, q{SELECT create_index('units', 'buffered = off')});
start($builder, q{SELECT count(*) FROM irwi_sequential_units('units', VARIADIC
                      array_fill(irwi_step(), '{64}'))});
wait_until($node, q{SELECT pg_cancel_backend(pid) FROM pg_locks
                    WHERE relation = 'units_irwi'::regclass});
like(error_of($builder), qr/57014/, 'a search is cancelled');

# A writer that is cancelled in mid-change must let go of its locks.
sql($node, create_indexed('small', 'units', 'fanout = 4, fillfactor = 100', 8));
for my $change (q{SELECT fill('small', 9, 9)}, q{SELECT irwi_reorganize('small_irwi')},
    'VACUUM small')
{
    sql($node, q{SELECT fill('small', 10, 20); DELETE FROM small WHERE trajectory_id = 10});
    $watcher->query_safe('SELECT pg_advisory_lock(1)');
    start($builder, "SET irwi.debug_pause_after = 2; $change");
    wait_until($node, 'SELECT pg_cancel_backend(pid) FROM pg_locks WHERE NOT granted');
    like(error_of($builder), qr/57014/, "$change is cancelled");
    $watcher->query_safe('SELECT pg_advisory_unlock(1)');
    verified($node, 'the index is right and free', 'small');
}
$_->quit for $builder, $watcher;

done_testing();
