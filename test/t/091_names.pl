# The roster of an index with text ids: under concurrent additions, errors, a crash, and damage.
use strict;
use warnings;

use IrwiPages;
use IrwiTest;
use Test::More;

my $node = IrwiPages::start_server();

sql($node, <<~'SQL');
    CREATE TABLE named (segment irwi_segment, label text, name text COLLATE "C");
    CREATE INDEX named_irwi ON named USING irwi (segment, label, name);
    CREATE PROCEDURE add(first int, count int)
    BEGIN ATOMIC
        INSERT INTO named SELECT segment, label, lpad(id::text, 300, '.')
        FROM units(first * 10, (first + count) * 10 - 1, 3) WHERE irwi_start_time(segment) = to_timestamp(id * 10);
    END;
    SQL

sub names_are_right {
    my ($name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return is(sql($node, <<~'SQL'), 't|t|', $name);
        SELECT count(*) > 500,
               array_agg(DISTINCT name ORDER BY name) = ARRAY(
                   SELECT trajectory_id FROM irwi_sequential_query_as(NULL::text, 'named', irwi_step())),
               irwi_check('named', true)
        FROM named
        SQL
}

$node->pgbench(
    '--no-vacuum --client=4 --transactions=60',
    0, [qr{processed: 240/240}], [qr{^$}],
    'writers bring the same new names',
    { add_names => "\\set first random(0, 1000)\nCALL add(:first, 20)", });
names_are_right('each name has one number');

# Enough tries that some error falls between making a page and linking it.
sql_error($node,
    join '', "\\set ON_ERROR_STOP off\n",
    map { "SET irwi.debug_fail_after = 1; CALL add(2000 + $_, 1);\n" } 1 .. 300);
sql($node, 'CALL add(2000, 300)');
crash_and_restart($node);
names_are_right('errors and a crash lose no name');
sql($node, 'VACUUM named; CALL add(3000, 300)');
names_are_right('VACUUM frees no page of the roster');

# In its first page: the branches, then from 1060 on the entries, each a number, a link and a size.
my $first_entry = 24 + 1060;
my %damages = (
    "the roster's links form a loop" => sub {
        my ($pages, $first) = @_;
        $pages->set($first, branch      => $first, $_)                            for 0 .. 3;
        $pages->set($first, branch_life => $pages->get($first, 'generation'), $_) for 0 .. 3;
    },
    'a page of the roster is malformed' => sub { $_[0]->set($_[1], level => 0) },
    'an entry of the roster is malformed' =>
      sub { $_[0]->overwrite($_[1], $first_entry + 10, pack 'S', 9000) },
    'an id is not in the roster' => sub { $_[0]->overwrite($_[1], $first_entry, 'no such!') });
my @rules = sort keys %damages;

sql($node, "CREATE INDEX i$_ ON named USING irwi (segment, label, name)") for 0 .. $#rules;
IrwiPages::damage_indexes(
    $node,
    sub {
        my ($index, $pages) = @_;
        $damages{ $rules[ substr $index, 1 ] }->($pages, $pages->get(2, 'right'));
    },
    map { "i$_" } 0 .. $#rules);
for my $i (0 .. $#rules) {
    like(sql_error($node, "SELECT irwi_sequential_query_as(NULL::text, 'i$i', irwi_step())"),
        qr/XX002.*\Q$rules[$i]/s, "a query says: $rules[$i]");
    like(sql_error($node, "SELECT irwi_check('i$i', true)"), qr/XX002/, 'and so does a check');
}

done_testing();
