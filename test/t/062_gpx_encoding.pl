# GPX names and labels keep their letters in a database that is not UTF-8.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('latin1');
$node->init(extra => [ '--encoding=LATIN1', '--locale=C' ]);
$node->start;
$node->safe_psql('postgres', 'CREATE EXTENSION irwi');

sub read_track
{
    my ($declared, $letter) = @_;
    my $file = unpack 'H*',
        qq{<?xml version="1.0" encoding="$declared"?><gpx><trk><name>$letter</name>}
      . qq{<type>$letter</type><trkseg><trkpt lat="1" lon="2"><time>2024-05-01T08:00:00Z</time>}
      . '</trkpt></trkseg></trk></gpx>';
    my (undef, $stdout, $stderr) = $node->psql('postgres',
        "SELECT name::bytea, (irwi_labels(trajectory))[1]::bytea
         FROM irwi_from_gpx(irwi_decode_xml('\\x$file'))");

    return $stdout . $stderr;
}

is(read_track('UTF-8', "\xC3\xA9"), '\xe9|\xe9', 'a UTF-8 file');
is(read_track('ISO-8859-1', "\xE9"), '\xe9|\xe9', 'a Latin-1 file');
is(read_track('windows-1252', "\xE9"), '\xe9|\xe9', 'a Windows-1252 file');
is(read_track('UTF-8', '&#233;'), '\xe9|\xe9', 'a character reference');
is(read_track('UTF-8', "\xC3\xA9" . ' ' x 100000), '\xe9|\xe9', 'a file of several pieces');
like(read_track('UTF-8', "\xE2\x82\xAC"), qr/no equivalent/, 'a letter that the database lacks');

done_testing();
