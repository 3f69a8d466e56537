# The pages of an index as they lie on disk, for tests that damage them. The layouts repeat those
# in src/storage on purpose: a change of the page format must show here.
package IrwiPages;

use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;

my $PAGE_SIZE = 8192;
my $BODY = 24;
my $TAIL = $PAGE_SIZE - 32;
my $CHILDREN = $BODY + 8 + 16 * 16;

my @kinds = qw(new free meta dictionary node postings directory leaf buffer);

# Offset, pack() format and, for the fields of a repeated item, the distance to the next item.
my %fields = (
    lower           => [ 12,             'S' ],
    upper           => [ 14,             'S' ],
    right           => [ $TAIL + 8,      'L' ],
    generation      => [ $TAIL + 16,     'L' ],
    stamp           => [ $TAIL + 20,     'L' ],
    kind            => [ $TAIL + 24,     'C' ],
    level           => [ $TAIL + 25,     'C' ],
    flags           => [ $TAIL + 26,     'C' ],
    magic           => [ $TAIL + 30,     'S' ],
    meta_magic      => [ $BODY,          'L' ],
    format          => [ $BODY + 4,      'L' ],
    next_label      => [ $BODY + 12,     'L' ],
    newest_buffer   => [ $BODY + 16,     'L' ],
    buffer_pages    => [ $BODY + 24,     'L' ],
    branch          => [ $BODY,          'L', 8 ],
    branch_life     => [ $BODY + 4,      'L', 8 ],
    word_hash       => [ $BODY + 32,     'L', 12 ],
    word_label      => [ $BODY + 36,     'L', 12 ],
    word_size       => [ $BODY + 42,     'S', 12 ],
    extent_count    => [ $BODY,          'S' ],
    bare_count      => [ $BODY + 4,      'S' ],
    sealed_count    => [ $BODY + 6,      'S' ],
    extent_last     => [ $BODY + 12,     'L', 16 ],
    extent_page     => [ $BODY + 16,     'L', 16 ],
    child_xmin      => [ $CHILDREN,      'f', 48 ],
    child_xmax      => [ $CHILDREN + 8,  'f', 48 ],
    child_tmax      => [ $CHILDREN + 24, 'q', 48 ],
    child           => [ $CHILDREN + 32, 'L', 48 ],
    child_life      => [ $CHILDREN + 36, 'L', 48 ],
    child_units     => [ $CHILDREN + 44, 'L', 48 ],
    units           => [ $BODY,          'L' ],
    first_single    => [ $BODY + 4,      'C' ]);    # its size, plus 128 while it is alive

# With checksums, the server would refuse a damaged page before irwi sees it.
sub start_server {
    my $node = PostgreSQL::Test::Cluster->new('damaged');

    $node->init(extra => [ $node->pg_version->major >= 18 ? '--no-data-checksums' : () ]);
    $node->append_conf('postgresql.conf', "autovacuum = off\nlog_statement = none");
    $node->start;
    $node->safe_psql('postgres', <<~'SQL');
        CREATE EXTENSION irwi;

        -- Trajectories of ten units each.
        CREATE FUNCTION units(first int, last int, labels int)
            RETURNS TABLE (segment irwi_segment, label text, id int) LANGUAGE sql
        BEGIN ATOMIC
            SELECT irwi_segment(point(i % 37, i % 23), to_timestamp(i),
                                point((i + 1) % 37, (i + 1) % 23), to_timestamp(i + 1)),
                   'label ' || i % labels, i / 10
            FROM generate_series(first, last) i;
        END;
        SQL
    return $node;
}

# Calls `$damage` with each index's name and pages while the server is stopped.
sub damage_indexes {
    my ($node, $damage, @indexes) = @_;
    my %paths = split /[|\n]/, $node->safe_psql('postgres',
        "SELECT i, pg_relation_filepath(i) FROM unnest('{@{[join ',', @indexes]}}'::regclass[]) i");

    $node->stop;
    for my $index (@indexes) {
        my $path = $node->data_dir . "/$paths{$index}";
        my $pages = bless [ unpack "(a$PAGE_SIZE)*", slurp_file($path) ], __PACKAGE__;

        $damage->($index, $pages);
        open my $file, '>:raw', $path or die "$path: $!";
        print {$file} @$pages;
        close $file or die "$path: $!";
    }
    $node->start;
    return;
}

sub place_of {
    my ($field, $item) = @_;
    my ($offset, $format, $distance) = @{ $fields{$field} };

    return ($offset + ($item ? $item * $distance : 0), $format);
}

sub get {
    my ($self, $block, $field, $item) = @_;
    my ($offset, $format) = place_of($field, $item);

    return unpack "x$offset $format", $self->[$block];
}

# This and the other methods that change a page return its number.
sub overwrite {
    my ($self, $block, $offset, $bytes) = @_;

    substr $self->[$block], $offset, length $bytes, $bytes;
    return $block;
}

sub set {
    my ($self, $block, $field, $value, $item) = @_;
    my ($offset, $format) = place_of($field, $item);

    return $self->overwrite($block, $offset, pack $format, $value);
}

sub add {
    my ($self, $block, $field, $amount) = @_;
    return $self->set($block, $field, $self->get($block, $field) + $amount);
}

sub body {
    my ($self, $block) = @_;
    return substr $self->[$block], $BODY, $self->get($block, 'lower') - $BODY;
}

sub set_body {
    my ($self, $block, $bytes) = @_;

    $self->set($block, lower => $BODY + length $bytes);
    return $self->overwrite($block, $BODY, $bytes);
}

sub of_kind {
    my ($self, $kind) = @_;
    return grep { $kinds[ $self->get($_, 'kind') ] eq $kind } 0 .. $#$self;
}

# The node at a level on the way from the root to the first leaf.
sub leftmost {
    my ($self, $level) = @_;
    my $block = 1;

    $block = $self->get($block, 'child') while $self->get($block, 'level') > $level;
    return $block;
}

sub child_count {
    my ($self, $block) = @_;
    return ($self->get($block, 'lower') - $CHILDREN) / 48;
}

sub varint {
    my ($value) = @_;
    return $value < 128 ? pack('C', 2 * $value + 1) : pack('C Q<', 0, $value);
}

# Makes a page hold `runs` equal runs of `count` units at the origin, all alive. Fix i is at
# microsecond 0 or 1, as bit i of `times` says. With `digits`, x has a scale and this base.
sub set_runs {
    my ($self, $block, %given) = @_;
    my %run = (runs => 1, count => 1, times => 0, label => 2, offset => 1, %given);
    my $zero = 1 << 63;
    my $has_scale = defined $run{digits};
    my $rest = substr("\xff" x 8, 0, ($run{count} + 7) / 8)
      . varint(0)
      . ($has_scale ? "\x01" : '')
      . join('', map { varint($_) } $zero, 1, 1, map { ($_, 0) } $run{digits} // $zero, $zero,
        $run{label}, 0, $run{offset})
      . substr(pack('Q<', $run{times}), 0, ($run{count} + 8) / 8);

    return $self->set_body($block,
        pack('L', $run{runs} * $run{count})
          . (pack('v C', 3 + length($rest) + 0x4000 * $has_scale, $run{count}) . $rest) x $run{runs});
}

# Makes a page hold one single that stands still at (x, 0), with `extra` bytes behind its varints.
sub set_single {
    my ($self, $block, %given) = @_;
    my %unit = (x => 0, duration => 0, label => 2, offset => 1, extra => '', %given);
    my $rest = pack('d< d< q<', $unit{x}, 0, 0)
      . join('', map { varint($_) } 0, $unit{duration}, $unit{label}, 0, $unit{offset})
      . $unit{extra};

    return $self->set_body($block, pack('L C C', 1, 128 + 2 + length $rest, 128) . $rest);
}

# Gives a node no postings but these for Total, each a slot and the varints of an id set.
sub set_totals {
    my ($self, $node, @postings) = @_;
    my $list = '';

    for my $posting (@postings) {
        my ($slot, @varints) = @$posting;
        my $ids = join '', map { varint($_) } @varints;

        $list .= pack('C', $slot) . varint(2) . varint(length $ids) . $ids;
    }
    return $self->set_body($self->get($node, 'extent_page'), varint(0) . pack('v/a', $list));
}

1;
