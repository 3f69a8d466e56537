# A mixed load, run by pgbench on the tables listed in `subjects`. See test/stress/load.sql.
package IrwiLoad;

use strict;
use warnings;

use Exporter 'import';
use File::Basename qw(dirname);
use IPC::Run;
use IrwiTest;
use PostgreSQL::Test::Utils;

our @EXPORT = qw(add_subjects add_feed start_load finish_load stop_load);

# Name, kind, options, trajectories at most, and their average number of units.
my @subjects = (
    [ 'tall',           'units', 'fanout = 4',                                   64,  6 ],
    [ 'tall_buffered',  'units', 'fanout = 4, buffered = on, lambda = 2',        64,  6 ],
    [ 'bloom',          'units', 'fanout = 12, id_sets = bloom, split = rstar',  160, 8 ],
    [ 'wide',           'units', 'buffered = off',                               240, 16 ],
    [ 'wide_buffered',  'units', 'buffered = on',                                240, 16 ],
    [ 'trips',          'trips', 'fanout = 6, split = linear',                   64,  8 ],
    [ 'trips_buffered', 'trips', 'fanout = 16, buffered = on, build = hilbert', 160, 20 ]);

my $sessions = q{pg_stat_activity WHERE application_name = 'load' AND leader_pid IS NULL};

my %tasks = (
    write      => 'SELECT write_some(:client_id, :clients);',
    query      => 'SELECT verify_sample((random_subject()).name::regclass);',
    check      => 'SELECT verify((random_subject()).name::regclass);',
    inspect    => 'SELECT inspect((random_subject()).name::regclass);',
    flush      => q{SELECT maintain('irwi_flush');},
    reorganize => q{SELECT maintain('irwi_reorganize');},
    vacuum     => "SELECT (random_subject()).name AS subject \\gset\nVACUUM :subject;",
    checkpoint => 'CHECKPOINT;',

    # These need add_feed.
    report        => 'SELECT report_some(:client_id);',
    check_voyages  => 'SELECT verify_voyages();',
    vacuum_voyages => 'VACUUM fixes, voyages;');

# Returns the tables' names. Without any given, it adds all.
sub add_subjects {
    my ($node, @names) = @_;
    my %wanted = map { $_ => 1 } @names;
    my @added = grep { !@names || $wanted{ $_->[0] } } @subjects;

    sql($node, sprintf q{SELECT add_subject('%s', '%s', '%s', %d, %d)}, @$_) for @added;
    return map { $_->[0] } @added;
}

sub add_feed {
    my ($node) = @_;
    my $folder = dirname(__FILE__) . '/..';

    sql($node, slurp_file("$folder/$_")) for qw(sql/follow_oracle.sql stress/feed.sql);
    return;
}

# Takes `clients`, `seed`, a `mix` of tasks with weights, and `transactions` for each client.
# Without those, the load goes on until the server or its sessions are stopped.
sub start_load {
    my ($node, %options) = @_;
    my $folder = PostgreSQL::Test::Utils::tempdir();
    my $load = { node => $node, output => '' };
    my @command = (
        'pgbench', '--no-vacuum', "--client=$options{clients}",
        "--define=clients=$options{clients}", '--random-seed=' . ($options{seed} // 1),
        $options{transactions} ? "--transactions=$options{transactions}" : '--time=86400');

    for my $task (sort keys %{ $options{mix} }) {
        append_to_file("$folder/$task",
            "\\set seed random(0, 999999)\nSELECT setseed(:seed / 1e6);\n$tasks{$task}\n");
        push @command, "--file=$folder/$task\@$options{mix}{$task}";
    }
    push @command, $node->connstr('postgres') . ' application_name=load';
    $load->{process} = IPC::Run::start(\@command, '>&', \$load->{output},
        IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default, name => 'load'));
    wait_until($node, "SELECT count(*) > 0 FROM $sessions") unless $options{transactions};
    return $load;
}

# Waits for the end of a load, and returns the number of transactions that it completed.
sub finish_load {
    my ($load) = @_;

    $load->{process}->finish;
    return $load->{output} =~ /actually processed: (\d+)/ ? $1 : 0;
}

sub stop_load {
    my ($load) = @_;

    sql($load->{node}, "SELECT pg_terminate_backend(pid, 60000) FROM $sessions");
    return finish_load($load);
}

1;
