# shellcheck shell=bash
# Sourced by the other scripts: a private copy of PostgreSQL with irwi installed in it, and a
# throwaway server on a private socket. Nothing outside one temporary folder is written.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
. "$root/scripts/packages.sh"

# PostgreSQL does not run as root, so root works as "nobody".
unprivileged() {
    if [ "$(id -u)" = 0 ]; then
        HOME=$sandbox setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
    else
        "$@"
    fi
}

# Stops every server under the sandbox, those that a test left behind too.
sandbox_remove() {
    local file
    find "$sandbox" -name postmaster.pid | while read -r file; do
        unprivileged pg_ctl stop -s -m immediate -D "${file%/*}" 2>/dev/null || true
    done
    if [ -n "${KEEP:-}" ]; then
        echo "irwi: kept $sandbox" >&2
    else
        rm -rf "$sandbox"
    fi
}

# The server finds its files relative to its executable, so that is copied and the rest linked.
copy_installation() {
    local part path
    for part in bindir pkglibdir sharedir; do
        path=$("$PG_CONFIG" --$part)
        mkdir -p "$sandbox/install$path"
        if [ $part = bindir ]; then
            cp -L "$path"/{postgres,initdb,psql,pgbench,createdb,pg_*} "$sandbox/install$path"
        else
            cp -rs "$path/." "$sandbox/install$path"
        fi
    done
    find "$sandbox/install" \( -name 'irwi*' -o -path '*/irwi_load/*' \) -type l -delete
}

# Builds a copy of the source in $sandbox/source, goes there, and puts the programs on PATH.
# Arguments go to make. With KEEP set, the sandbox outlives the script.
sandbox_create() {
    sandbox=$(mktemp -d "${TMPDIR:-/tmp}/irwi.XXXXXX")
    trap sandbox_remove EXIT
    trap 'exit 130' INT TERM
    unset "${!PGH@}" "${!PGP@}" "${!PGD@}" "${!PGS@}" PGUSER PGOPTIONS MAKEFLAGS MAKELEVEL
    copy_installation
    mkdir "$sandbox/source"
    tar -C "$root" -c --exclude=.git --exclude='*.o' --exclude='*.so' --exclude=results \
        --exclude=tmp_check . | tar -C "$sandbox/source" -x --no-same-owner
    cd "$sandbox/source" || return
    echo "irwi: building for $("$PG_CONFIG" --version)" >&2
    make -s -j"$(nproc)" install DESTDIR="$sandbox/install" "$@"
    [ "$(id -u)" != 0 ] || chown -hR nobody "$sandbox"
    PATH=$sandbox/install$("$PG_CONFIG" --bindir):$PATH
    export LC_ALL=C.UTF-8
}

# server_start [SETTING...]: starts a server and points psql at it.
server_start() {
    export PGHOST=$sandbox PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
    unprivileged initdb -D "$sandbox/data" -U postgres -A trust -E UTF8 --no-sync >/dev/null
    printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$sandbox'" \
        "timezone = UTC" "$@" >>"$sandbox/data/postgresql.conf"
    unprivileged pg_ctl start -s -w -D "$sandbox/data" -l "$sandbox/server.log"
}
