# Copies the page, with its style sheets and scripts in place of the tags that name them.

function inline(tag, name,    line, status) {
    print "<" tag ">"
    while ((status = (getline line <(folder "/" name))) > 0)
        print line
    if (status < 0)
        exit 1
    print "</" tag ">"
}

BEGIN { FS = "\"" }
/^<link rel="stylesheet" href=/ { inline("style", $4); next }
/^<script src=/ { inline("script", $2); next }
{ print }
