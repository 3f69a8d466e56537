# The inspector's page is ASCII and names labels rightly, whatever the database's encoding.
use strict;
use warnings;

use JSON::PP;
use PostgreSQL::Test::Cluster;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('encodings');
$node->init(extra => ['--locale=C']);
$node->start;

# For each encoding, labels as hexadecimal bytes and as the page must show them.
my %labels = (
    UTF8 => {
        '53747261c39f65' => "Stra\x{df}e",
        'f09f9a8ce280a8' => "\x{1f68c}\x{2028}",
        '3c212d2d225c0a' => "<!--\"\\\n",
        'c3a9' x 101     => "\x{e9}" x 100 . "\x{2026}",
    },
    LATIN1       => { '53747261df65' => "Stra\x{df}e" },
    WIN1252      => { '80'           => "\x{20ac}", '618162' => "a\x{fffd}b" },
    EUC_JP       => { 'a5d0a5b9'     => "\x{30d0}\x{30b9}" },
    EUC_JIS_2004 => { 'a4f7'         => "\x{304b}\x{309a}" },
    SQL_ASCII    => { 'c39f'         => "\x{df}", '61df62f0' => "a\x{fffd}b\x{fffd}" },
);

for my $encoding (sort keys %labels)
{
    my $database = lc $encoding;
    my $hex = join ',', sort keys %{ $labels{$encoding} };

    $node->safe_psql('postgres',
        "CREATE DATABASE $database ENCODING '$encoding' TEMPLATE template0");
    my $page = $node->safe_psql($database, <<"SQL");
        CREATE EXTENSION irwi;
        CREATE TABLE units AS
        SELECT irwi_segment(point(0, 0), now(), point(1, 1), now()) AS segment,
               convert_from(decode(hex, 'hex'), '$encoding') AS label, 1 AS id
        FROM unnest('{$hex}'::text[]) hex;
        CREATE INDEX ON units USING irwi (segment, label, id);
        SELECT irwi_inspect_html('units', irwi_step(labels => array_agg(label))) FROM units;
SQL
    my ($json) = $page =~ m{type="application/json">([^<]*)</script>};

    ok($page !~ /[^\n -~]/, "$encoding: the page is ASCII");
    is_deeply(
        [ sort values %{ decode_json($json)->{names} } ],
        [ sort values %{ $labels{$encoding} } ],
        "$encoding: the labels are right");
}

done_testing();
