# Damages every kind of page at random. Whatever is then done with the index may fail or give
# wrong rows, but must not crash or loop. SEED chooses the damage; ROUNDS multiplies it.
use strict;
use warnings;

use IrwiPages;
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
    bloom    => { %units, size => 300, labels => 5, options => 'fanout = 16, id_sets = bloom' },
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

# Inserts after the build leave notes, split pages, free pages and a buffer.
sub create {
    my ($table, $shape) = @_;
    return <<~"SQL";
        CREATE TABLE $table AS @{[ rows($shape, 0, $shape->{size}) ]};
        CREATE INDEX ${table}_index ON $table USING irwi ($shape->{columns})
            WITH ($shape->{options});
        INSERT INTO $table @{[ rows($shape, $shape->{size}, 30) ]};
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
        SET statement_timeout = '60 s';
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

my $node = IrwiPages::start_server();

note "SEED=$seed";
srand $seed;
for my $round (1 .. $rounds) {
    my (@tables, %kind, %shape, %trouble, %noticed);

    for my $plan (@plans) {
        my ($kind, $names, $count) = @$plan;

        for my $name ((@$names) x $count) {
            push @tables, join '_', $name, $kind, $round, scalar @tables;
            ($kind{ $tables[-1] }, $shape{ $tables[-1] }) = ($kind, $shapes{$name});
        }
    }
    $node->safe_psql('postgres', join '', map { create($_, $shape{$_}) } @tables);
    IrwiPages::damage_indexes(
        $node,
        sub { my ($index, $pages) = @_; damage($pages, $kind{ $index =~ s/_index$//r }) },
        map { "${_}_index" } @tables);

    for my $table (@tables) {
        my ($status, undef, $errors) =
          $node->psql('postgres', workload($table, $shape{$table}), on_error_stop => 0);

        # Classes 42 and 57: a mistake in this script, and the timeout.
        $trouble{ $kind{$table} } .= "$table: $errors\n"
          if $status != 0 || $errors =~ /ERROR: +(?:42|57)/;
        $noticed{ $kind{$table} } += $errors =~ /XX002/ ? 1 : 0;
        last if $status != 0;
    }
    for my $kind (sort keys %noticed) {
        is($trouble{$kind} // '', '', "no crash and no loop with damaged $kind pages, SEED=$seed");
        note "$noticed{$kind} were reported as damaged";
    }
    last if %trouble;
    ok(scalar(grep { $_ > 0 } values %noticed) > 4, 'the damage reached pages that are read');
}

done_testing();
