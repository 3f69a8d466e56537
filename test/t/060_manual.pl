# Runs the manual, one psql session and database a page, and checks what it prints. A page is run
# if it starts from an empty database: its first block to run creates the extension or loads a file.
#
#   ```sql requires=NAME   is skipped where that extension is not installed
#   ```sql on=NAME         is for another test, which has such a server
#   ```sh                  is run if it begins with irwi-load
#   ```csv file=NAME       is a file that the page reads
#   ```text                after a block is its output, without command tags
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
my $failure = '--- the command failed ---';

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

sub is_command
{
    my ($block) = @_;
    return $block->{language} eq 'sh' && $block->{text} =~ /\Airwi-load /;
}

sub psql_input
{
    my ($block, $folder) = @_;
    return $block->{text} unless is_command($block);
    append_to_file("$folder/$block->{line}.sh", $block->{text});
    return "\\! sh -e $block->{line}.sh || echo '$failure'\n";
}

sub check_page
{
    my ($page) = @_;
    my @blocks = code_blocks("$root/$page");
    my @code = grep { is_command($_) || $_->{language} eq 'sql' && !$_->{on} } @blocks;
    return unless @code && (is_command($code[0]) || $code[0]{text} =~ /CREATE EXTENSION/);

    my $database = lc($page) =~ s/\W/_/gr;
    my $folder = PostgreSQL::Test::Utils::tempdir();
    my @runnable;

    append_to_file("$folder/$_->{file}", $_->{text}) for grep { $_->{file} } @blocks;
    symlink("$root/demo", "$folder/demo") or die "cannot link to demo/: $!";
    for my $block (@code)
    {
      SKIP:
        {
            skip "$page:$block->{line} needs $block->{requires}", 1
              if $block->{requires} && !$available{ $block->{requires} };
            push @runnable, $block;
        }
    }

    $node->safe_psql('postgres', "CREATE DATABASE $database");
    local @ENV{qw(PGHOST PGPORT PGDATABASE)} = ($node->host, $node->port, $database);
    my @inputs = map { psql_input($_, $folder) . "\\echo $separator\n" } @runnable;
    my ($status, $stdout, $stderr) = $node->psql(
        $database,
        join('', "\\cd '$folder'\n", @inputs),
        extra_params => [ '--pset=format=aligned', '--pset=tuples_only=off' ]);
    ok($status == 0 && index($stdout, $failure) < 0, "$page runs") or diag $stderr;

    my @outputs = split /^\Q$separator\E\n?/m, $stdout;
    for my $block (@runnable)
    {
        my $output = shift @outputs;
        is(trimmed($output), trimmed($block->{output}), "output of $page:$block->{line}")
          if defined $block->{output};
    }
    return 1;
}

my @pages = map { substr($_, length "$root/") } "$root/README.md", glob "'$root/docs/*.md'";
my @checked = grep { check_page($_) } @pages;
is($checked[0], 'README.md', "these pages were run: @checked");

done_testing();
