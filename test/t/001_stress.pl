# Eight clients write, query and maintain, and the server crashes under them again and again.
# `make stress` runs this for longer; scripts/stress explains CRASHES, DURATION and SEED.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(sleep time);

my $seed = $ENV{SEED} || 1;
my $crashes = $ENV{CRASHES} || ($ENV{DURATION} ? 'Inf' : 6);
my $deadline = time + ($ENV{DURATION} || 'Inf');
my $clients = 8;
my %mix = (
    write      => 120,
    query      => 50,
    check      => 4,
    flush      => 6,
    reorganize => 4,
    vacuum     => 14,
    checkpoint => 1);

my $node = start_server(
    'stress',
    settings => [
        'restart_after_crash = on', 'shared_buffers = 8MB',
        'autovacuum = on',          'autovacuum_naptime = 1s',
        'deadlock_timeout = 200ms', 'statement_timeout = 120s'
    ]);
my @tables = add_subjects($node);

sub start_clients {
    my @options = @_;
    return start_load($node, clients => $clients, mix => \%mix, seed => int(rand 1e9), @options);
}

sub process_ids {
    my ($condition) = @_;
    return split /\n/,
      sql($node, "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND $condition");
}

# The postmaster recovers by itself. Until then, a query written to psql could meet a broken pipe.
sub kill_one_backend {
    my ($load) = @_;
    my ($backend) = process_ids(q{application_name = 'load'})
      or die 'the clients are gone; see the server log';

    kill 'KILL', $backend;
    my $transactions = finish_load($load);
    for (1 .. 1800) {
        return $transactions if system('pg_isready', '-q', '-d', $node->connstr('postgres')) == 0;
        sleep 0.1;
    }
    die 'the server does not recover';
}

# A new postmaster refuses to start until the old processes have let go of shared memory. Their
# lock files must go: in a container nobody may ever reap the process that those name.
sub kill_all_processes {
    my ($load) = @_;
    my @children = process_ids('true');

    $node->kill9;
    kill 'KILL', @children;
    my $transactions = finish_load($load);
    unlink $node->data_dir . '/postmaster.pid', $node->host . '/.s.PGSQL.' . $node->port . '.lock';
    for (1 .. 300) {
        return $transactions if $node->start(fail_ok => 1);
        sleep 0.1;
    }
    die 'the server does not start again';
}

sub stop_immediately {
    my ($load) = @_;

    crash_and_restart($node);
    return finish_load($load);
}

# Buffer locks have no deadlock detector, and a crash would hide that clients hang on them.
sub runs_to_its_end {
    return is(finish_load(start_clients(transactions => 40)),
        40 * $clients, 'without a crash, every client finishes');
}

sub has_logged_no_error {
    my ($when) = @_;

    # Autovacuum gives way to whoever waits for its lock on a table.
    return log_is_clean($node, "no error or wrong answer $when", qr/canceling autovacuum/);
}

my @ways_to_crash = (\&stop_immediately, \&kill_one_backend, \&kill_all_processes);
my ($survived, $transactions) = (0, 0);

srand $seed;
while ($survived < $crashes && time < $deadline) {
    my $crash = $survived + 1;
    my $load = start_clients();

    sleep 0.2 + rand 1.8;
    $transactions += $ways_to_crash[ $crash % @ways_to_crash ]->($load);
    has_logged_no_error("before crash $crash") or last;
    verified($node, "right after crash $crash", @tables) or last;
    $survived++;
    next if $survived % 10 != 0;
    runs_to_its_end() or last;
    diag "$survived crashes, $transactions transactions";
}
runs_to_its_end();
has_logged_no_error('at the end');
cmp_ok($transactions, '>', $survived, 'the clients got work done');
diag "survived $survived crashes in $transactions transactions with SEED=$seed";

done_testing();
