# Servers that have irwi and the functions of test/stress/*.sql, and assertions about their indexes.
package IrwiTest;

use strict;
use warnings;

use Exporter 'import';
use File::Basename qw(dirname);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(start_server start_standby sql sql_error create_indexed verified crash_and_restart
  wait_until open_session log_is_clean);

my $sql_folder = dirname(__FILE__) . '/../stress';

# Takes lines for postgresql.conf, and `init` for the arguments of the cluster's init().
sub start_server {
    my ($name, %options) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);

    $node->init(%{ $options{init} // {} });
    $node->append_conf(
        'postgresql.conf', join "\n",
        'log_statement = none',
        'autovacuum = off',
        'shared_buffers = 32MB',
        'max_connections = 30',
        @{ $options{settings} // [] });
    $node->start;
    sql($node, join "\n", 'CREATE EXTENSION irwi;',
        map { slurp_file("$sql_folder/$_.sql") } qw(tables verify load));
    return $node;
}

sub start_standby {
    my ($primary, $name, @settings) = @_;
    my $standby = PostgreSQL::Test::Cluster->new($name);

    $primary->backup($name);
    $standby->init_from_backup($primary, $name, has_streaming => 1);
    $standby->append_conf('postgresql.conf', join "\n", @settings);
    $standby->start;
    return $standby;
}

sub sql {
    my ($node, $statements) = @_;
    return $node->safe_psql('postgres', $statements);
}

# What the statements print to stderr, with SQLSTATEs.
sub sql_error {
    my ($node, $statements) = @_;
    return ($node->psql('postgres', "\\set VERBOSITY verbose\n$statements"))[2];
}

# Statements that make a table of `kind` with the trajectories 1 to `ids`, and then its index.
sub create_indexed {
    my ($table, $kind, $options, $ids, $persistence) = @_;
    $persistence //= '';
    return <<~"SQL";
        SELECT create_table('$table', '$kind', '$persistence') \\gset
        SELECT fill('$table', 1, $ids) \\gset
        SELECT create_index('$table', '$options') \\gset
        SQL
}

# Passes if the tables' indexes pass irwi_check and answer as plain scans do, with some rows.
sub verified {
    my ($node, $name, @tables) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my (undef, $out, $error) =
      $node->psql('postgres', "SELECT min(verify(t)) > 0 FROM unnest('{@{[join ',', @tables]}}'"
          . '::regclass[]) t');

    return is("$out$error", 't', $name);
}

sub crash_and_restart {
    my ($node) = @_;

    $node->stop('immediate');
    $node->start;
    return;
}

sub wait_until {
    my ($node, $query) = @_;

    $node->poll_query_until('postgres', $query) or die "timed out waiting for: $query";
    return;
}

# A session that stays open, and outlives its errors.
sub open_session {
    my ($node) = @_;
    return $node->background_psql('postgres', on_error_stop => 0);
}

# Passes if the server has logged no error, warning or crash but those that match `$expected`.
sub log_is_clean {
    my ($node, $name, $expected) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my $trouble = qr/\b(?:WARNING|ERROR|PANIC|TRAP):|terminated by signal (?!9\b)/;
    my @entries = slurp_file($node->logfile) =~ /^(.*$trouble.*(?:\n\t.*|\n.*DETAIL:.*)*)/mg;

    @entries = grep { $_ !~ $expected } @entries if defined $expected;
    splice @entries, 5 if @entries > 5;
    return is(join("\n", @entries), '', $name);
}

1;
