# shellcheck shell=bash
# Sourced by the scripts that run the manual's examples.

# code_blocks LANGUAGE FILE: prints a Markdown file's blocks of that language. None is an error.
code_blocks() {
    awk -v fence="\`\`\`$1" '
        /^```/ { inside = ($0 == fence); next }
        inside { print; found = 1 }
        END { if (!found) { print FILENAME " has no block " fence >"/dev/stderr"; exit 1 } }' "$2"
}
