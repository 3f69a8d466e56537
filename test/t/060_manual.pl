# Runs the SQL of the manual, one psql session and database a page, and checks what it prints.
#
#   ```sql requires=NAME   is skipped where that extension is not installed
#   ```csv file=NAME       is a file that the page's SQL reads
#   ```text                after a block of SQL is its output, without command tags
use strict;
use warnings;

use Cwd qw(abs_path);
use FindBin;
use Manual qw(code_blocks);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $root = abs_path("$FindBin::RealBin/../..");
my $separator = '--- end of block ---';

my $node = PostgreSQL::Test::Cluster->new('manual');
$node->init(extra => ['--encoding=UTF8', '--locale=C']);
$node->append_conf('postgresql.conf', "timezone = 'UTC'");
$node->start;
local $ENV{PGCLIENTENCODING} = 'UTF8';

my %available =
  map { $_ => 1 } split /\n/,
  $node->safe_psql('postgres', 'SELECT name FROM pg_available_extensions');

sub trimmed
{
    my ($output) = @_;
    return ($output // '') =~ s/ +$//mgr =~ s/\n+\z//r;
}

sub check_page
{
    my ($page) = @_;
    my @blocks = code_blocks("$root/$page");
    my $database = lc($page) =~ s/\W/_/gr;
    my $folder = PostgreSQL::Test::Utils::tempdir();
    my @runnable;

    append_to_file("$folder/$_->{file}", $_->{text}) for grep { $_->{file} } @blocks;
    for my $block (grep { $_->{language} eq 'sql' } @blocks)
    {
      SKIP:
        {
            skip "$page:$block->{line} needs $block->{requires}", 1
              if $block->{requires} && !$available{ $block->{requires} };
            push @runnable, $block;
        }
    }

    $node->safe_psql('postgres', "CREATE DATABASE $database");
    my ($status, $stdout, $stderr) = $node->psql(
        $database,
        join('', "\\cd '$folder'\n", map { "$_->{text}\\echo $separator\n" } @runnable),
        extra_params => [ '--pset=format=aligned', '--pset=tuples_only=off' ]);
    ok(@runnable > 0 && $status == 0, "the SQL of $page runs") or diag $stderr;

    my @outputs = split /^\Q$separator\E\n?/m, $stdout;
    for my $block (@runnable)
    {
        my $output = shift @outputs;
        is(trimmed($output), trimmed($block->{output}), "output of $page:$block->{line}")
          if defined $block->{output};
    }
    return;
}

check_page($_) for qw(README.md docs/tutorial.md docs/loading.md docs/postgis.md);

done_testing();
