# Inserts go on while VACUUM or irwi_reorganize stands still, at one of its WAL records after another.
# They add few children to the root, or more than it has room for. Nothing may be lost in between.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('sealed', settings => [ 'jit = off', 'synchronous_commit = off' ]);
my ($worker, $other) = map { open_session($node) } 1, 2;

# A name, the options, the trajectories at the start, what happens to them, and the maintenance.
my @cases = (
    [ 'a part is rebuilt', 'fanout = 8', 12, q{SELECT fill('t', 13, 15)}, 'VACUUM t' ],
    [   'the tree gets lower', 'fanout = 4', 6,
        'DELETE FROM t WHERE trajectory_id > 1', 'VACUUM t' ],
    [   'the tree gets higher', 'fanout = 8, fillfactor = 50', 1,
        q{SELECT fill('t', 2, 4)}, q{SELECT irwi_reorganize('t_irwi')} ],
    [   'steps follow each other', 'fanout = 4', 0,
        q{SELECT fill('t', 1, 70)}, 'VACUUM t' ]);

# Returns false if the maintenance came to its end before that record.
sub pause_at {
    my ($maintenance, $record) = @_;
    my $mark = "done $record";

    $other->query_safe('SELECT pg_advisory_lock(1)');
    $worker->query_until(qr/started/,
        "SET irwi.debug_pause_after = $record;\n\\echo started\n"
          . "$maintenance;\nSET application_name = '$mark';\n");
    for (;;) {
        return 1 if $other->query_safe('SELECT count(*) FROM pg_locks WHERE NOT granted');
        return 0 if $other->query_safe(
            "SELECT count(*) FROM pg_stat_activity WHERE application_name = '$mark'");
    }
}

sub resume {
    $other->query_safe('SELECT pg_advisory_unlock(1)');
    $worker->query_safe('RESET application_name');
    return;
}

sub is_right { return $other->query_safe(q{SELECT verify('t') > 0}) eq 't' }

for my $case (@cases) {
    my ($name, $options, $ids, $change, $maintenance) = @$case;
    my ($pauses, @wrong) = (0);

    for (my ($record, $is_paused) = (1, 1); $is_paused; $record += 1 + int($record / 3)) {
        my $added = (1, 3, 12)[ $pauses % 3 ];

        $other->query_safe(create_indexed('t', 'units', $options, $ids) . "$change;");
        $is_paused = pause_at($maintenance, $record);
        $pauses += $is_paused;
        $other->query_safe("SELECT fill('t', 101, 100 + $added)");
        push @wrong, "at $record" unless is_right();
        resume();
        push @wrong, "after $record" unless is_right();
        $other->query_safe(q{SELECT fill('t', 201, 202); VACUUM t});
        push @wrong, "later than $record" unless is_right();
        $other->query_safe('DROP TABLE t');
    }
    cmp_ok($pauses, '>=', 5, "$name: $pauses pauses");
    is("@wrong", '', "$name: the index is right throughout");
}
$_->quit for $worker, $other;
log_is_clean($node, 'without an error');

done_testing();
