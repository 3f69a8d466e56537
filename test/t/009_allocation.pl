# The free space map is not logged and the file grows before its new pages are, so after a crash
# either may be out of step with the tree. And unlinked pages must wait for their readers.
use strict;
use warnings;

use File::Copy qw(copy);
use IrwiTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('allocation');

sql($node, create_indexed('t', 'units', 'fanout = 4', 100));

my $file = $node->data_dir . '/' . sql($node, q{SELECT pg_relation_filepath('t_irwi')});

sub size { return sql($node, q{SELECT pg_relation_size('t_irwi')}) }

sub vacuum_twice { return sql($node, 'VACUUM t; CALL let_time_pass(); VACUUM t') }

sub while_stopped {
    my ($action) = @_;

    $node->stop;
    $action->();
    $node->start;
    return;
}

my $size = size();
while_stopped(sub { append_to_file($file, "\0" x (200 * 8192)) });
verified($node, 'pages of zeros at the end do no harm', 't');
sql($node, q{VACUUM t; SELECT fill('t', 101, 105)});
is(size(), $size + 200 * 8192, 'after VACUUM they are used');

sql($node, 'DELETE FROM t WHERE trajectory_id > 10');
vacuum_twice();
while_stopped(sub { copy("${file}_fsm", "$file.old") or die $! });
$size = size();
sql($node, q{SELECT fill('t', 11, 40)});
is(size(), $size, 'unlinked pages are reused');
while_stopped(sub { rename "$file.old", "${file}_fsm" or die $! });
sql($node, q{SELECT fill('t', 41, 100)});
verified($node, 'a map that offers pages in use does no harm', 't');

my $reader = open_session($node);
my $tree = q{SELECT node FROM irwi_nodes('t_irwi') WHERE parent IS NOT NULL};
my $reused = "SELECT count(*) FROM ($tree INTERSECT TABLE unlinked) nodes";

sql($node, "CREATE TABLE unlinked AS $tree");
$reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
sql($node, q{SELECT irwi_reorganize('t_irwi')});
vacuum_twice();
sql($node, q{SELECT fill('t', 101, 200)});
is(sql($node, $reused), 0, 'no node is reused while an older snapshot lives');
$reader->quit;
vacuum_twice();
sql($node, q{SELECT fill('t', 201, 300)});
cmp_ok(sql($node, $reused), '>', 0, 'afterwards they are');
verified($node, 'and the index is right', 't');

done_testing();
