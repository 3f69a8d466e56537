# Breaks each rule of the page format once, and expects an error that names the page and the rule.
use strict;
use warnings;

use IrwiPages;
use Test::More;

my ($META, $ROOT, $DICTIONARY) = (0, 1, 2);
my ($BUFFER_KIND, $RETIRED) = (8, 1);

my %readers = (
    check    => q{irwi_check('%s')},
    heap     => q{irwi_check('%s', heapallindexed => true)},
    postings => q{irwi_postings('%s', 1)},
    search   => q{irwi_sequential_query('%s', irwi_step(), irwi_step())},
    lookup   => q{irwi_sequential_query('%s', irwi_step(labels => '{unknown}'))});

# The functions below work on the index that is being damaged.
my $pages;

sub leaf   { return $pages->leftmost(0) }
sub parent { return $pages->leftmost(1) }
sub buffer { return ($pages->of_kind('buffer'))[0] }

# Gives the children of a node these varints as their id sets, and adds further postings.
sub totals {
    my ($node, $ids, @further) = @_;
    my @slots = 0 .. $pages->child_count($node) - 1;

    $pages->set_totals($node, (map { [ $_, @$ids ] } @slots), @further);
    return $node;
}

sub loop_dictionary {
    for my $branch (0 .. 3) {
        $pages->set($DICTIONARY, branch      => $DICTIONARY, $branch);
        $pages->set($DICTIONARY, branch_life => 1,           $branch);
    }
    return $DICTIONARY;
}

sub drop_total {
    $pages->set_totals($ROOT, [ 0, 0, 100 ]);
    return $ROOT;
}

sub repeat_first_run {
    my $run = substr $pages->body(leaf), 4, $pages->get(leaf, 'first_single') - 128;

    $pages->set_body(leaf, $pages->body(leaf) . $run);
    return $pages->add(leaf, units => 1);
}

# The rule; the damage, which returns the page to blame; the reader, and the table.
my @cases = (
    [ 'it is not a metapage',      sub { $pages->set($META, meta_magic => 0) } ],
    [ 'the metapage is malformed', sub { $pages->set($META, next_label => 0) } ],
    [   'the insert buffer is not as long as the metapage says',
        sub { $pages->add($META, buffer_pages => 1) } ],
    [   'the insert buffer is not as long as the metapage says',
        sub { $pages->set($META, buffer_pages => 1e9) } ],

    [ 'its header or tail is malformed', sub { $pages->set(leaf, magic => 0) } ],
    [   'it is not of the kind that its link expects',
        sub { $pages->set(leaf, kind => $BUFFER_KIND) } ],
    [ 'a link leads past the end of the index', sub { $pages->set($ROOT, child => 9999); 9999 } ],
    [   'a link leads to a page that was freed or reused',
        sub { $pages->add(leaf, generation => 1) } ],
    [ 'a link leads to a page that is not in use', sub { $pages->set(leaf, flags => $RETIRED) } ],
    [ 'two links lead to it', sub { $pages->set(parent, child => leaf, 1); leaf } ],
    [ 'a link leads to the metapage', sub { $pages->set($ROOT, child => $META); $META } ],
    [ 'a link leads to the metapage', sub { $pages->set($ROOT, child => $META); $META }, 'search' ],
    [ q{its level is not one less than its parent's}, sub { $pages->set(parent, level => 2) } ],
    [ q{its stamp is not that of its parent's link},  sub { $pages->add(leaf, stamp => 1) } ],
    [ q{its stamp is not that of its parent's link},  sub { $pages->add($ROOT, stamp => 1) } ],
    [   q{no right link leads to the stamp of its parent's link},
        sub { $pages->add(parent, stamp => 1) }, 'search' ],

    [ 'an inner node is malformed', sub { $pages->set($ROOT, extent_count => 17) } ],
    [ 'an inner node is malformed', sub { $pages->add(parent, lower => -1) } ],
    [ 'an inner node is malformed', sub { $pages->set(parent, bare_count => 5) } ],
    [   'it has a bare child, but is not bare itself',
        sub { $pages->set(parent, extent_count => 0);
              $pages->set(parent, bare_count => $pages->child_count(parent)) } ],
    [   q{a child's box does not cover the units below it},
        sub { $pages->set(parent, child_xmax => -1) } ],
    [   q{a child's box does not cover the units below it},
        sub { $pages->add($ROOT, child_tmax => -1) } ],

    [   'a directory page is at the wrong depth',
        sub { $pages->add(($pages->of_kind('directory'))[0], level => 1) }, 'check', 'wordy' ],
    [   'a list of postings is malformed',
        sub { $pages->add($pages->get($ROOT, 'extent_page'), lower => -1) } ],
    [ 'a posting is malformed', sub { $pages->set_totals($ROOT, [ 100, 0, 100 ]) } ],
    [   'its postings are out of order or repeated',
        sub { totals($ROOT, [ 0, 100 ], [ 0, 0, 100 ]) } ],
    [ 'an id set is not sorted',               sub { totals($ROOT, [ 0, 100, 0, 1 ]) } ],
    [ 'an id set lacks a trajectory below it', sub { totals($ROOT, [ 120, 1 ]) } ],
    [ 'a label below it has no posting',       sub { totals($ROOT, [ 0, 100 ]) } ],
    [ 'a child has no posting for Total',      \&drop_total ],
    [ 'a child has no posting for Total',      \&drop_total, 'search' ],

    [ 'a leaf is malformed',          sub { $pages->set_body(leaf, '') } ],
    [ 'a leaf is malformed',          sub { $pages->set_body(buffer, '') } ],
    [ 'a run is malformed',           sub { $pages->set(leaf, first_single => 128 + 3) } ],
    [ 'a run is malformed',           sub { $pages->add(leaf, lower => -1) } ],
    [ 'a run is malformed',           sub { $pages->set_single(leaf, x => 9**9**9) } ],
    [ 'a run is malformed',           sub { $pages->set_single(leaf, label => 0) } ],
    [ 'a run is malformed',           sub { $pages->set_single(leaf, extra => "\1") } ],
    [ 'a run is malformed',           sub { $pages->set_single(buffer, offset => 0) } ],
    [ 'a run is malformed',           sub { $pages->set_runs(leaf, digits => 1 << 60) } ],
    [ 'a run is malformed',           sub { $pages->set_runs(leaf, label => 0) } ],
    [ 'a run is malformed',           sub { $pages->set_runs(buffer, offset => 0) } ],
    [ 'its count of units is wrong',  sub { $pages->add(leaf, units => 1) } ],
    [ 'its count of units is wrong',  sub { $pages->add(buffer, units => -1) } ],
    [ 'its count of units is wrong',  sub { $pages->set_runs(leaf, runs => 40, count => 63) } ],
    [ 'a unit ends before it starts', sub { $pages->set_runs(leaf, times => 0b01) } ],
    [ 'a unit ends before it starts', sub { $pages->set_single(leaf, duration => ~0) } ],
    [ q{a unit's label is not in the dictionary}, sub { $pages->set_runs(leaf, label => 99) } ],

    [ 'a dictionary page is malformed',  sub { $pages->add($DICTIONARY, lower => -1) } ],
    [ 'a dictionary entry is malformed', sub { $pages->set($DICTIONARY, word_size => 9000) } ],
    [   q{a label's number is taken twice or not given out yet},
        sub { $pages->set($DICTIONARY, word_label => 99) } ],
    [   q{a label's number is taken twice or not given out yet},
        sub { $pages->set($DICTIONARY, word_label => $pages->get($DICTIONARY, 'word_label'), 1) } ],
    [ 'a label cannot be found by its text',    sub { $pages->set($DICTIONARY, word_hash => 0) } ],
    [ 'a label is missing from the dictionary', sub { $pages->add($DICTIONARY, lower => -12) } ],
    [   'a label is not in the dictionary',
        sub { $pages->add($DICTIONARY, lower => -12) }, 'postings' ],
    [ q{the dictionary's links form a loop}, \&loop_dictionary, 'postings' ],
    [ q{the dictionary's links form a loop}, \&loop_dictionary, 'lookup' ],

    [   'it holds a unit that row (b,o) does not have, or has less often',
        \&repeat_first_run, 'heap' ],
    [   'it holds a unit that row (b,o) does not have, or has less often',
        sub { $pages->set_runs(buffer) }, 'heap' ],
    [   'it holds a unit that row (b,o) does not have, or has less often',
        sub { $pages->set_runs(buffer, digits => 2) }, 'heap' ],
    [   'it holds a unit that row (b,o) does not have, or has less often',
        sub { $pages->set_single(buffer) }, 'heap' ]);

my %others = (
    lost_unit => sub { $pages->add(leaf, first_single => -128); $pages->add(leaf, units => -1) },
    newer     => sub { $pages->set($META, format => 99) },
    intact    => sub { });

my $node = IrwiPages::start_server();
my %damages = (%others, map { ("index_$_" => $cases[$_][1]) } 0 .. $#cases);
my %tables = map { ("index_$_" => $cases[$_][3]) } 0 .. $#cases;
my %options = (tall => 'fanout = 4, buffered = on', wordy => 'fanout = 128');
my %blamed;

sub error_of {
    my ($reader, $index) = @_;
    my $call = sprintf $readers{$reader}, $index;

    return ($node->psql('postgres', "\\set VERBOSITY verbose\nSELECT * FROM $call"))[2];
}

sub create_index {
    my ($index) = @_;
    my $table = $tables{$index} // 'tall';

    return "CREATE INDEX $index ON $table USING irwi (segment, label, id) WITH ($options{$table});";
}

$node->safe_psql('postgres', <<~"SQL");
    CREATE TABLE tall AS SELECT * FROM units(0, 99, 3);
    CREATE TABLE wordy AS SELECT * FROM units(0, 29999, 30000);
    @{[ map { create_index($_) } sort keys %damages ]}
    INSERT INTO tall SELECT * FROM units(100, 105, 3);
    SQL
IrwiPages::damage_indexes(
    $node,
    sub {
        (my $index, $pages) = @_;
        $blamed{$index} = $damages{$index}->();
    },
    sort keys %damages);

is(error_of($_, 'intact'), '', "$_ finds nothing in an intact index") for sort keys %readers;

for my $i (0 .. $#cases) {
    my ($rule, undef, $reader) = @{ $cases[$i] };
    my $index = "index_$i";

    $reader //= 'check';
    like(error_of($reader, $index) =~ s/\(\d+,\d+\)/(b,o)/r,
        qr/XX002: index "$index" is damaged at page $blamed{$index}: \Q$rule\E\nHINT: .*REINDEX/,
        "$reader: $rule");
}

is(error_of('check', 'lost_unit'), '', 'a lost unit breaks no rule of the structure');
like(error_of('heap', 'lost_unit'),
    qr/XX002: index "lost_unit" is damaged: no page holds a unit of row \(\d+,\d+\)/,
    'heapallindexed names the row of a lost unit');

like(error_of($_, 'newer'), qr/0A000: index "newer" has page format 99, .*\nHINT: +REINDEX it, or/,
    "$_ says what to do about an unknown page format")
  for qw(check search);

$node->safe_psql('postgres', 'REINDEX TABLE tall; REINDEX TABLE wordy');
is( $node->safe_psql(
        'postgres',
        q{SELECT count(irwi_check(indexrelid, true)) FROM pg_index
          WHERE indrelid IN ('tall'::regclass, 'wordy'::regclass)}),
    scalar keys %damages,
    'REINDEX repairs all of them, as the hints say');

done_testing();
