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
    write         => 240,
    query         => 100,
    check         => 8,
    flush         => 12,
    reorganize    => 8,
    vacuum        => 28,
    checkpoint    => 2,
    report        => 300,
    check_voyages  => 8,
    vacuum_voyages => 1);

# What the server logs for each path of a writer, and how often it has.
my %paths = (
    'flushes'                 => qr/flushed \d+ units/,
    'merges of leaves'        => qr/merged \d+ units into leaves/,
    'merges of the node tier' => qr/"voyages\w*": merged \d+ units into nodes of order 8/,
    'merges one tier higher'  => qr/"voyages\w*": merged \d+ units into nodes of order 1[01]/,
    'merges of the top tier'  => qr/"voyages\w*": merged \d+ units into nodes of order 12/,
    'regroupings'             => qr/regrouped \d+ leaves/,
    'raised roots'            => qr/raised its root/,
    'rebuilt subtrees'        => qr/reloaded \d+ units below page/,
    'rebuilt trees'           => qr/reloaded all \d+ units/,
    'roots that grew under a seal' => qr/took over \d+ children/);
my %taken = map { $_ => 0 } keys %paths;

my $node = start_server(
    'stress',
    settings => [
        'restart_after_crash = on', 'shared_buffers = 8MB',
        'autovacuum = on',          'autovacuum_naptime = 1s',
        'deadlock_timeout = 200ms', 'statement_timeout = 120s',
        'log_min_messages = debug1'
    ]);
my @tables = add_subjects($node);

add_feed($node);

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
    for (1 .. 9000) {
        return $transactions if system('pg_isready', '-q', '-d', $node->connstr('postgres')) == 0;
        sleep 0.02;
    }
    die 'the server does not recover';
}

# A process that has only just started is not in pg_stat_activity. If it were spared, it could wait
# for ever for a lock that a killed one holds. Without /proc this finds nothing.
sub halt_and_list_children {
    my ($postmaster) = slurp_file($node->data_dir . '/postmaster.pid') =~ /(\d+)/;

    kill 'STOP', $postmaster;
    return map { (eval { slurp_file($_) } // '') =~ /^(\d+) \(.*\) \S $postmaster / }
      glob '/proc/[0-9]*/stat';
}

# A new postmaster refuses to start until the old processes have let go of shared memory. Their
# lock files must go: in a container nobody may ever reap the process that those name.
sub kill_all_processes {
    my ($load) = @_;
    my @children = (process_ids('true'), halt_and_list_children());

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

# Empties a log without errors, or reading it would take longer with each crash.
sub has_logged_no_error {
    my ($when) = @_;

    # Autovacuum gives way to whoever waits for its lock on a table. On a busy machine its workers
    # may take longer to start than the short naptime allows.
    my $expected = qr/canceling autovacuum|autovacuum worker (?:took too long|started without)/;

    log_is_clean($node, "no error or wrong answer $when", $expected) or return 0;

    my $log = slurp_file($node->logfile);

    $taken{$_} += () = $log =~ /$paths{$_}/g for keys %paths;
    truncate $node->logfile, 0;
    return 1;
}

sub all_is_right {
    my ($when) = @_;

    return verified($node, $when, @tables)
      && is(sql_error($node, 'SELECT verify_voyages()'), '', "the voyages too are $when");
}

my @ways_to_crash = (\&stop_immediately, \&kill_one_backend, \&kill_all_processes);
my ($survived, $transactions) = (0, 0);

srand $seed;
while ($survived < $crashes && time < $deadline) {
    my $crash = $survived + 1;
    my $load = start_clients();

    sleep 0.2 + rand 1;
    $transactions += $ways_to_crash[ $crash % @ways_to_crash ]->($load);
    has_logged_no_error("before crash $crash") or last;
    all_is_right("right after crash $crash") or last;
    $survived++;
    next if $survived % 10 != 0;
    runs_to_its_end() or last;
    diag "$survived crashes, $transactions transactions";
}
runs_to_its_end();
has_logged_no_error('at the end');
cmp_ok($transactions, '>', $survived, 'the clients got work done');
diag "survived $survived crashes in $transactions transactions with SEED=$seed";
diag join ', ', map { "$taken{$_} $_" } sort keys %taken;
if ($survived >= 100) {
    cmp_ok($taken{$_}, '>', 0, "there were $_") for sort keys %taken;
}

done_testing();
