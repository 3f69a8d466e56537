# After a power loss, the log ends at some record and the pages are older than that. So a base backup
# is recovered to many points of a busy log, and the indexes must be right at each.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use Test::More;

my $POINTS = $ENV{POINTS} // 20;
my $PROMOTE_EVERY = 10;
my %mix = (write => 20, flush => 1, reorganize => 2, vacuum => 4, checkpoint => 1);

my $primary = start_server(
    'primary',
    init     => { allows_streaming => 1, has_archiving => 1 },
    settings => [ 'wal_consistency_checking = all', 'wal_compression = on', 'jit = off' ]);
my @tables = add_subjects($primary, qw(tall tall_buffered wide_buffered trips));

$primary->backup('base');

my $first = $primary->lsn('insert');

is(finish_load(start_load($primary, clients => 4, mix => \%mix, transactions => 60)),
    240, 'the primary did its work');

my $last = $primary->lsn('insert');
my @points = split /\n/, sql($primary, <<~"SQL");
    SELECT '$first'::pg_lsn + round(('$last'::pg_lsn - '$first') * i / ($POINTS + 1))
    FROM generate_series(1, $POINTS) i
    SQL
my $last_file = sql($primary, 'SELECT pg_walfile_name(pg_switch_wal())');

wait_until($primary, "SELECT last_archived_wal >= '$last_file' FROM pg_stat_archiver");
$primary->stop;

sub restored {
    my ($name) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);

    $node->init_from_backup($primary, 'base', has_restoring => 1, standby => 0);
    $node->append_conf('postgresql.conf', "archive_mode = off\nwal_consistency_checking = ''");
    return $node;
}

sub recover_to {
    my ($node, $point) = @_;

    $node->append_conf('postgresql.conf', "recovery_target_lsn = '$point'");
    $node->start;
    wait_until($node, q{SELECT pg_get_wal_replay_pause_state() = 'paused'});
    return;
}

# One server goes from point to point. Now and then it takes over, and a new one follows it.
my $node;
for my $i (0 .. $#points) {
    $node //= restored("from_point_$i");
    recover_to($node, $points[$i]);
    verified($node, "the indexes are right at $points[$i]", @tables);
    if (($i + 1) % $PROMOTE_EVERY != 0) {
        $node->stop('immediate');
        next;
    }
    sql($node, 'SELECT pg_promote()');
    finish_load(start_load($node, clients => 2, mix => \%mix, transactions => 15));
    sql($node, 'VACUUM');
    verified($node, 'and after more work from there', @tables);
    log_is_clean($node, 'without an error');
    $node->stop('immediate');
    undef $node;
}

done_testing();
