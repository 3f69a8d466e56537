# New trajectories come and old ones go, twenty times over. The pages in use and those that a
# query reads must stay near a fresh build's. The file also has room for one step of rebuilding.
use strict;
use warnings;

use IrwiTest;
use Test::More;

my $node = start_server('window', settings => ['synchronous_commit = off']);
my ($turnovers, $batches) = (20, 8);

sql($node, <<~'SQL');
    CREATE FUNCTION in_use(index regclass) RETURNS float8
    RETURN pg_relation_size(index) - (irwi_stats(index)).free_bytes;
    CREATE FUNCTION pages_read(index regclass, first_id bigint, ids bigint) RETURNS float8
    RETURN (
        SELECT sum(pages_read)
        FROM generate_series(0, 39) i, point(i * 7 % 14, i * 3 % 14) corner,
             tstzrange(minute(first_id + ids * i / 50),
                       minute(first_id + ids * (i + 10) / 50)) span,
             irwi_explain(index, irwi_step(box(corner, corner + point(6, 6)), span, '{walk}'),
                          irwi_step(during => span, labels => '{bus}')));
    SQL

# Returns the index's size, pages in use and pages read, over those of a fresh build.
sub ratios {
    my ($table, $options, $first_id, $ids) = @_;

    return split /\|/, sql($node, <<~"SQL");
        BEGIN;
        ALTER INDEX ${table}_irwi RENAME TO grown;
        SELECT create_index('$table', '$options') \\gset
        SELECT pg_relation_size('grown')::float8 / pg_relation_size('${table}_irwi'),
               in_use('grown') / in_use('${table}_irwi'),
               pages_read('grown', $first_id, $ids) / pages_read('${table}_irwi', $first_id, $ids);
        ROLLBACK;
        SQL
}

for my $case (
    [ 'plain',    'units', 'buffered = off', 2000 ],
    [ 'buffered', 'units', 'buffered = on',  2000 ],
    [ 'tall',     'units', 'fanout = 16',    320 ],
    [ 'trips',    'trips', 'buffered = off', 2000 ])
{
    my ($table, undef, $options, $ids) = @$case;
    my $step = $ids / $batches;
    my $gone = 0;

    sql($node, create_indexed(@$case));
    for my $half (1, 2) {
        my $script = '';

        for (1 .. $turnovers * $batches / 2) {
            $script .= "SELECT fill('$table', $gone + $ids + 1, $gone + $ids + $step);";
            $gone += $step;
            $script .= "DELETE FROM $table WHERE trajectory_id <= $gone; VACUUM $table;\n";
        }
        sql($node, $script);

        my ($size, $used, $pages) = ratios($table, $options, $gone, $ids);
        my $name = sprintf '%s after %d turnovers', $table, $gone / $ids;

        cmp_ok($size, '<=', 2, sprintf '%s: %.2f times the size', $name, $size);
        cmp_ok($used, '<=', 1.3, sprintf '%s: %.2f times the pages in use', $name, $used);
        cmp_ok($pages, '<=', 1.3, sprintf '%s: %.2f times the pages read', $name, $pages);
    }
    verified($node, "$table is right", $table);
    sql($node, "SELECT irwi_reorganize('${table}_irwi')");

    my (undef, undef, $pages) = ratios($table, $options, $gone, $ids);

    cmp_ok($pages, '<=', 1.3, sprintf '%s reorganized: %.2f times the pages read', $table, $pages);
}

done_testing();
