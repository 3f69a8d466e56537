# A streaming standby gives the right answer or cancels the query, and can take over.
use strict;
use warnings;

use IrwiLoad;
use IrwiTest;
use Test::More;

my $primary = start_server(
    'primary',
    init     => { allows_streaming => 1 },
    settings => [ 'wal_consistency_checking = generic', 'wal_keep_size = 1GB' ]);
my @tables = add_subjects($primary);

sql($primary, create_indexed('scratch', 'units', 'fanout = 4', 10, 'UNLOGGED'));

my $standby = start_standby($primary, 'standby', 'wal_receiver_status_interval = 1s');

sub set_feedback {
    my ($setting, $delay) = @_;

    $standby->append_conf('postgresql.conf',
        "hot_standby_feedback = $setting\nmax_standby_streaming_delay = $delay");
    $standby->restart;
    wait_until($primary,
        "SELECT (backend_xmin IS NOT NULL) = '$setting' FROM pg_stat_replication");
    return;
}

sub query_during_load {
    my ($name) = @_;
    my $readers = start_load($standby, clients => 3, mix => { query => 1 });
    my %mix = (write => 20, flush => 1, reorganize => 2, vacuum => 4);

    is(finish_load(start_load($primary, clients => 4, mix => \%mix, transactions => 200)),
        800, "$name: the primary did its work");
    $primary->wait_for_catchup($standby);
    cmp_ok(stop_load($readers), '>', 0, "$name: the standby answered meanwhile");
    verified($standby, "$name: the standby is right afterwards", @tables);
    return;
}

# Returns a session of the standby that is in the middle of an index scan.
sub start_scan {
    my ($table) = @_;

    sql($primary, create_indexed($table, 'units', 'fanout = 4', 1));
    sql($primary, "SELECT fill('$table', 2, 30); SELECT irwi_flush('$table')");
    $primary->wait_for_catchup($standby);

    my $session = open_session($standby);

    $session->query_safe(<<~"SQL");
        \\set VERBOSITY verbose
        BEGIN ISOLATION LEVEL REPEATABLE READ;
        SET enable_seqscan = off; SET enable_bitmapscan = off;
        DECLARE scan CURSOR FOR SELECT ctid FROM $table WHERE segment && irwi_window();
        SQL
    $session->{first_row} = $session->query_safe('FETCH 1 FROM scan');
    return $session;
}

# VACUUM meets no row that is dead or newer than the scan, so PostgreSQL itself sees no conflict.
sub replace_all_pages {
    my ($table) = @_;

    sql($primary, <<~"SQL");
        SELECT irwi_reorganize('${table}_irwi');
        CALL let_time_pass();
        VACUUM $table;
        SELECT fill('$table', 31, 130);
        SQL
    $primary->wait_for_catchup($standby);
    return;
}

sub scan_ends_right {
    my ($session, $table, $name) = @_;
    my @rows = ($session->{first_row}, split /\n/, $session->query_safe('FETCH ALL FROM scan'));
    my $expected = $session->query_safe(
        "SET enable_seqscan = on; SET enable_indexscan = off;
         SELECT ctid FROM $table WHERE segment && irwi_window()");

    is_deeply([ sort @rows ], [ sort split /\n/, $expected ], $name);
    $session->quit;
    return;
}

like(
    sql_error($standby, q{SELECT irwi_sequential_query('scratch_irwi', irwi_step())}),
    qr/0A000: cannot access unlogged index/,
    'an unlogged index is refused');
like(sql_error($standby, "SELECT $_('tall_irwi')"), qr/25006/, "$_ is refused")
  for qw(irwi_flush irwi_reorganize);
my $refusals = qr/cannot access unlogged index|cannot execute irwi_/;

set_feedback('on', '-1');
query_during_load('with feedback');
my $session = start_scan('kept');
replace_all_pages('kept');
scan_ends_right($session, 'kept', 'with feedback, pages stay for a scan');

# Replay may still deadlock with a query over a lock on the table.
log_is_clean($standby, 'with feedback, no wrong answer and no lost page',
    qr/$refusals|deadlock with recovery/);

set_feedback('off', '100ms');
query_during_load('without feedback');
set_feedback('off', '-1');
$session = start_scan('reused');
replace_all_pages('reused');
$session->query('FETCH ALL FROM scan');
like(
    $session->{stderr},
    qr/40001: .*conflict with recovery.*was reused on the primary/s,
    'without feedback, a scan notices a reused page');
$session->quit;

# The primary is lost in the middle of its work.
set_feedback('on', '-1');
$session = start_scan('promoted');
sql($primary, q{SELECT fill('promoted', 31, 60)});
my $load = start_load($primary, clients => 4, mix => { write => 8, reorganize => 1 });
wait_until($primary, 'SELECT last_value > 300 + ' . sql($primary, 'SELECT last_value FROM clock')
      . ' FROM clock');
$primary->stop('immediate');
finish_load($load);
$standby->promote;
scan_ends_right($session, 'promoted', 'a scan goes on across a promotion');
verified($standby, 'right after promotion', @tables);
finish_load(
    start_load($standby, clients => 4, mix => { write => 8, vacuum => 1 }, transactions => 50));
sql($standby, q{SELECT fill('scratch', 1, 10)});
verified($standby, 'right after writes on the new primary', @tables, 'scratch');

log_is_clean($primary, 'no error on the primary');
log_is_clean($standby, 'no error on the standby but conflicts', qr/$refusals|with recovery/);

done_testing();
