# Damages every kind of page at random. Whatever is then done with the index may fail or give
# wrong rows, but must not crash or loop. SEED chooses the damage; ROUNDS multiplies it.
use strict;
use warnings;

use IrwiPages;
use List::Util qw(sum);
use Test::More;

my $seed = $ENV{SEED} || 1;
my $rounds = $ENV{ROUNDS} || 1;

my %units = (
    columns => 'segment, label, id',
    rows    => 'SELECT * FROM units(%d, %d, %d)',
    queries => <<~'SQL');
        SELECT count(label) FROM :table WHERE segment && irwi_window(circle '<(20,10),9>');
        SELECT count(*) FROM :table WHERE label IN ('label 1', 'label 2') AND id IN (1, 5, 11);
        SELECT count(*) FROM (SELECT FROM :table ORDER BY segment <-> '(3,4)' LIMIT 200) nearest;
        SELECT count(*) FROM irwi_sequential_query(:'index', irwi_step(), irwi_step());
        SELECT count(*) FROM irwi_sequential_units(:'index', :steps);
        SET enable_indexscan = off;
        SELECT count(label) FROM :table WHERE segment && irwi_window(box '(0,0),(30,20)');
        RESET enable_indexscan;
        SQL
my %trips = (
    columns => 'trip',
    rows    => 'SELECT irwi_trajectory_agg(segment, label) AS trip, id FROM units(%d, %d, %d)
                GROUP BY id',
    queries => <<~'SQL');
        SELECT count(*) FROM :table WHERE trip && irwi_window(circle '<(20,10),9>');
        SELECT count(*) FROM :table WHERE trip @@ ARRAY[:steps];
        SQL

my %shapes = (
    tall     => { %units, size => 100, labels => 5, options => 'fanout = 4' },
    bloom    => { %units, size => 300, labels => 5,
                  options => 'fanout = 16, id_sets = bloom, build = obo' },
    buffered => { %units, size => 100, labels => 5, options => 'fanout = 8, buffered = on' },
    trips    => { %trips, size => 200, labels => 5, options => 'fanout = 8' },
    wordy    => { %units, size => 20000, labels => 20000, options => 'fanout = 128' });

# The kind of page to damage, in which shapes of index, and how many indexes of each.
my @plans = (
    [ meta       => [qw(buffered)],         12 ],
    [ dictionary => [qw(tall)],             10 ],
    [ dictionary => [qw(wordy)],            1 ],
    [ node       => [qw(tall bloom trips)], 14 ],
    [ postings   => [qw(tall bloom trips)], 10 ],
    [ directory  => [qw(wordy)],            3 ],
    [ leaf       => [qw(tall bloom trips)], 10 ],
    [ buffer     => [qw(buffered)],         12 ],
    [ free       => [qw(tall)],             4 ]);

# What chance would rarely hit: shape, kind of page, field and value. No value means the page's own
# number.
my @pointed = (
    [ buffered => meta   => next_label    => 2 ],
    [ buffered => meta   => next_label    => 2**32 - 1 ],
    [ buffered => buffer => 'right' ],
    [ buffered => buffer => units         => 2**32 - 1 ],
    [ buffered => buffer => { runs => 130, count => 63, times => 0x5555 } ],
    [ buffered => buffer => { label => 2**32 - 1 } ],
    [ tall     => node   => 'child' ],
    [ tall     => node   => child         => 0 ],
    [ tall     => node   => child_xmin    => 'NaN' ],
    [ tall     => node   => child_tmax    => -2**62 ],
    [ tall     => node   => child_units   => 2**32 - 1 ],
    [ tall     => node   => extent_count  => 0 ],
    [ tall     => node   => bare_count    => 0 ],
    [ tall     => node   => bare_count    => 1 ],
    [ tall     => node   => sealed_count  => 999 ],
    [ tall     => node   => extent_last   => 2**32 - 1 ],
    [ tall     => node   => extent_page   => 0 ],
    [ tall     => node   => lower         => 288 ],
    [ tall     => node   => flags         => 1 ],
    [ tall     => leaf   => flags         => 1 ],
    [ tall     => leaf   => units         => 0 ],
    [ tall     => leaf   => units         => 2**32 - 1 ],
    [ tall     => leaf   => { count => 63, times => 0x5555 } ],
    [ tall     => leaf   => { label => 2**32 - 1 } ],
    [ bloom    => leaf   => { runs => 130, count => 63 } ],
    [ trips    => leaf   => { runs => 130, count => 63, times => 0x5555, offset => 100 } ],
    [ buffered => meta   => newest_buffer => 0 ]);

sub any_of { my @choices = @_; return $choices[ rand @choices ] }

# The sizes in the header, the bytes in use and the tail: the hole in the middle means nothing.
sub any_offset {
    my ($pages, $block) = @_;
    my ($lower, $upper) = map { $pages->get($block, $_) } qw(lower upper);

    # A node's unused extents are skipped by favouring the end.
    return any_of(12 + int rand 4, 8160 + int rand 28, $upper + int rand(8188 - $upper),
        24 + int rand 40, map { $lower - 1 - int rand($lower - 24) * $_ } 1, 1, 1, 0.4, 0.4);
}

sub damage {
    my ($pages, $kind) = @_;
    my @blocks = $pages->of_kind($kind) or die "the index has no $kind page";
    my $block = any_of(@blocks, $blocks[0]);

    return $pages->overwrite($block, 0, any_of("\0" x 8192, $pages->[ any_of(@blocks) ],
        any_of(@$pages))) if rand() < 0.1;
    for my $offset (map { any_offset($pages, $block) } 0 .. int rand 3) {
        my $flipped = substr($pages->[$block], $offset, 1) ^ chr(1 << int rand 8);
        my $word = pack 'L', any_of(0, $block, int rand @$pages, 2**31, 2**32 - 1, int rand 2**32);
        my $bytes = any_of($flipped, chr int rand 256, $word);

        $pages->overwrite($block, $offset - $offset % length $bytes, $bytes);
    }
    return;
}

sub rows {
    my ($shape, $first, $count, $labels) = @_;
    return sprintf $shape->{rows}, $first, $first + $count - 1, $labels // $shape->{labels};
}

# Inserts after the build leave bare children, free pages and a buffer. `obo` leaves notes.
sub create {
    my ($table, $shape) = @_;
    return <<~"SQL";
        CREATE TABLE $table AS @{[ rows($shape, 0, $shape->{size}) ]};
        CREATE INDEX ${table}_index ON $table USING irwi ($shape->{columns})
            WITH ($shape->{options});
        INSERT INTO $table @{[ rows($shape, $shape->{size}, 30) ]};
        SELECT irwi_flush('${table}_index') WHERE '$shape->{options}' !~ 'buffered';
        SQL
}

sub workload {
    my ($table, $shape) = @_;
    return <<~"SQL";
        \\set VERBOSITY verbose
        \\set table $table
        \\set index ${table}_index
        SELECT \$\$irwi_step(box '(0,0),(30,20)', labels => '{label 1}'),
                   irwi_step(polygon '(0,0),(40,0),(0,30)', within => '1 min')\$\$ AS steps \\gset
        SET enable_seqscan = off;
        $shape->{queries}
        SELECT irwi_check(:'index', true);
        SELECT count(*) FROM irwi_stats(:'index');
        SELECT count(*) FROM irwi_nodes(:'index');
        SELECT count(*) FROM irwi_postings(:'index', 1);
        SELECT count(*) FROM irwi_explain(:'index', :steps);
        SELECT count(*) FROM irwi_trace(:'index', :steps);
        SELECT length(irwi_inspect_html(:'index'));
        INSERT INTO :table @{[ rows($shape, 0, 60, 9) ]};
        DELETE FROM :table WHERE id % 3 = 0;
        SELECT irwi_flush(:'index');
        VACUUM :table;
        SELECT irwi_reorganize(:'index');
        $shape->{queries}
        DROP TABLE :table;
        SQL
}

# Each case is a topic, a shape, and a function that damages the index's pages.
sub try_cases {
    my ($node, @cases) = @_;
    my %noticed;

    $node->safe_psql('postgres',
        join '', map { create("t$_", $shapes{ $cases[$_][1] }) } 0 .. $#cases);
    IrwiPages::damage_indexes(
        $node,
        sub { my ($index, $pages) = @_; $cases[ $index =~ s/\D//gr ][2]->($pages) },
        map { "t${_}_index" } 0 .. $#cases);

    for my $i (0 .. $#cases) {
        my ($topic, $shape) = @{ $cases[$i] };
        my ($status, undef, $errors) = $node->psql(
            'postgres', workload("t$i", $shapes{$shape}),
            on_error_stop => 0,
            timeout       => $PostgreSQL::Test::Utils::timeout_default,
            timed_out     => \my $is_stuck);

        # Class 42 would be a mistake in this script.
        if ($status || $is_stuck || $errors =~ /ERROR: +42/) {
            fail("no crash and no loop with $topic, SEED=$seed");
            diag("t$i, $shape: ", $is_stuck ? 'stuck after' : 'ended with', "\n$errors");
            die 'the server is of no use after this';
        }
        $noticed{$topic} += $errors =~ /XX002/ ? 1 : 0;
    }
    pass("no crash and no loop with $_; $noticed{$_} reported") for sort keys %noticed;
    cmp_ok(sum(values %noticed), '>', @cases / 4, 'the damage reached pages that are read');
    return;
}

sub random_cases {
    my ($kind, $names, $count) = @_;
    return map { [ "damaged $kind pages", $_, sub { damage($_[0], $kind) } ] } (@$names) x $count;
}

# Sets a field, or with a hash makes runs, in all pages of a kind.
sub pointed_case {
    my ($shape, $kind, $field, $value) = @_;
    my $damage = sub {
        my ($pages) = @_;

        ref $field ? $pages->set_runs($_, %$field) : $pages->set($_, $field, $value // $_)
          for $pages->of_kind($kind);
    };

    return [ "$kind pages with " . (ref $field ? 'absurd runs' : "a bad $field"), $shape, $damage ];
}

my $node = IrwiPages::start_server();

try_cases($node, map { pointed_case(@$_) } @pointed);
srand $seed;
try_cases($node, map { random_cases(@$_) } @plans) for 1 .. $rounds;
done_testing();
