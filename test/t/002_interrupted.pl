# Stops each kind of change after every one of its WAL records, by an error or by a crash. The
# index must be right at that point, VACUUM must collect the orphans, and a retry must succeed.
#
# Each stopping point has a table of its own. An error logs nothing more for the index, so one
# crash after all the errors leaves each table as a crash at its point would have.
use strict;
use warnings;

use IrwiTest;
use List::Util qw(sum0);
use Test::More;

my $node = start_server(
    'interrupted',
    init     => { allows_streaming => 1 },
    settings => [
        'wal_consistency_checking = generic', 'checkpoint_timeout = 1d',
        'max_wal_size = 1GB',                 'max_locks_per_transaction = 512'
    ]);

# `prepare` and `change` are about the table t. `shows` is true once the change has done all that
# its name says, and false before.
my @cases = (
    {
        name    => 'an insert that flushes and raises the root',
        table   => [ 'units', 'fanout = 4, fillfactor = 100', 2 ],
        change  => q{SELECT fill('t', 3, 3, 5)},
        shows   => q{height = 3},
    },
    {
        name    => 'a whole trajectory that merges leaves',
        table   => [ 'trips', 'fanout = 8', 1 ],
        change  => q{SELECT fill('t', 2, 2, 20)},
        shows   => q{units = 28 AND free_bytes >= 2 * 8192},
    },
    {
        name    => 'an insert that merges nodes and gives them postings',
        table   => [ 'units', 'fanout = 5, buffered = on', 0 ],
        prepare => q{SELECT fill('t', 1, 3, 10)},
        change  => q{SELECT fill('t', 4, 4, 3)},
        shows   => q{inverted_index_bytes > 0},
    },
    {
        name    => 'new pages of the buffer and the dictionary',
        table   => [ 'units', 'buffered = on', 1 ],
        change  => q{INSERT INTO t SELECT i, segment, repeat('x', 1900) || i
                     FROM generate_series(1, 6) i, walk(i, 10, 1)},
        shows   => q{dictionary_bytes > 2 * 8192},
    },
    {
        name    => 'a flush',
        table   => [ 'units', 'fanout = 4, fillfactor = 100, buffered = on', 8 ],
        prepare => q{SELECT fill('t', 9, 10, 4)},
        change  => q{SELECT irwi_flush('t_irwi')},
        shows   => q{buffered_units = 0},
    },
    {
        name    => 'a reorganize',
        table   => [ 'units', 'fanout = 4', 1 ],
        prepare => q{SELECT fill('t', 2, 3)},
        change  => q{SELECT irwi_reorganize('t_irwi')},
        shows   => q{irwi_reorganize('t_irwi') = 0},
    },
    {
        name    => 'a VACUUM that unlinks nodes and lowers the root',
        table   => [ 'units', 'fanout = 4', 3 ],
        prepare => q{DELETE FROM t WHERE trajectory_id > 1 OR ctid > '(0,3)'},
        change  => q{VACUUM t},
        shows   => q{height = 2 AND units = 3},
    },
    {
        name    => 'a VACUUM that flushes and rebuilds the tree',
        table   => [ 'units', 'fanout = 8, buffered = on', 6 ],
        prepare => q{SELECT fill('t', 7, 7);
                     DELETE FROM t WHERE (ctid::text::point)[1]::int % 4 > 0},
        change  => q{VACUUM t},
        shows   => q{leaf_bytes <= 4 * 8192 AND buffered_units = 0},
    },
    {
        name    => 'a VACUUM that rebuilds a part',
        table   => [ 'units', 'fanout = 8', 9 ],
        prepare => q{SELECT fill('t', 10, 11, 5)},
        change  => q{VACUUM t},
        shows   => q{NOT EXISTS (SELECT FROM irwi_nodes('t_irwi') WHERE labels IS NULL)},
    });

sub about {
    my ($table, $statements) = @_;
    return ($statements // '') =~ s/\bt(?=_irwi|\b)/$table/gr . ";\n";
}

sub shows {
    my ($case, $table) = @_;
    return sql($node, about($table, "SELECT $case->{shows} FROM irwi_stats('t_irwi')"));
}

# Returns the tables on which the change was stopped. On the next one it came to its end.
sub stop_everywhere {
    my ($case, $prefix) = @_;
    my @tables;

    for (my $records = 1;; $records++) {
        my $table = "${prefix}_$records";
        my $error = sql_error($node,
                create_indexed($table, @{ $case->{table} })
              . about($table, $case->{prepare})
              . "SET irwi.debug_fail_after = $records;"
              . about($table, $case->{change}));

        return @tables if $error eq '';
        die $error if $error !~ /irwi.debug_fail_after was reached/;
        push @tables, $table;
    }
    return;
}

# Runs VACUUM. Returns the number of pages that it found neither linked nor given up.
sub vacuum_orphans {
    my @tables = @_;
    my $report = sql_error($node, "SET lc_messages = 'C'; VACUUM VERBOSE " . join ', ', @tables);
    my $given_up = sum0($report =~ /^index "\w+_irwi": .* (\d+) currently deleted/mg);
    my $list = join ',', @tables;

    return sql($node, "SELECT sum(free_bytes)::bigint / 8192 - $given_up
                       FROM unnest('{$list}'::regclass[]) t, irwi_stats(index_of(t))");
}

sub recovers {
    my ($case, $how) = @_;
    my @tables = @{ $case->{$how} };
    my $name = "$case->{name}, $how at each of " . @tables . ' records';

    verified($node, "$name: right", @tables);
    cmp_ok(vacuum_orphans(@tables), '>', 0, "$name: VACUUM finds orphans");
    is(vacuum_orphans(@tables), 0, "$name: none is left");
    sql($node, join '', map { about($_, $case->{change}) } @tables);
    verified($node, "$name: right after a retry", @tables);
    return;
}

for my $i (0 .. $#cases) {
    my $case = $cases[$i];

    $case->{$_} = [ stop_everywhere($case, "${_}_$i") ] for qw(error crash);
    is( shows($case, "error_${i}_1") . shows($case, "error_${i}_" . (@{ $case->{error} } + 1)),
        'ft', "the change is $case->{name}");
    recovers($case, 'error');
}
crash_and_restart($node);
recovers($_, 'crash') for @cases;
log_is_clean($node, 'no other errors', qr/irwi.debug_fail_after was reached/);

done_testing();
