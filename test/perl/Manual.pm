# Reads the code blocks of the manual, so that tests run what users read.
package Manual;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Utils qw(slurp_file);

our @EXPORT_OK = qw(code_blocks);

# Each block has its language, text and line, and the name=value pairs after its language.
# A text block that directly follows another block becomes that one's "output".
sub code_blocks
{
    my ($path) = @_;
    my $page = slurp_file($path);
    my @blocks;

    while ($page =~ /^```(\w*)([^\n]*)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?/msg)
    {
        my ($language, $options, $text, $output, $start) = ($1, $2, $3, $4, $-[0]);
        push @blocks,
          {
            $options =~ /(\w+)=(\S+)/g,
            language => $language,
            text => $text,
            output => $output,
            line => 1 + (substr($page, 0, $start) =~ tr/\n//)
          };
    }
    return @blocks;
}

1;
