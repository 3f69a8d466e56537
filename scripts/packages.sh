# shellcheck shell=bash
# Sourced by the other scripts: installs missing Debian or Ubuntu packages.

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "irwi: '$*' needs root; run it as root, or install sudo." >&2
        return 1
    fi
}

is_installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

update_package_lists() {
    if [ -z "${package_lists_updated:-}" ]; then
        as_root apt-get update -qq
        package_lists_updated=yes
    fi
}

# need_packages NAME...: on other systems the packages are the user's to provide.
need_packages() {
    command -v apt-get >/dev/null || return 0
    local name missing=() log
    for name in "$@"; do
        is_installed "$name" || missing+=("$name")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "irwi: installing the missing packages: ${missing[*]}" >&2
    update_package_lists
    if ! log=$(as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" 2>&1); then
        echo "$log" >&2
        return 1
    fi
}

# What bin/irwi-load imports, and the zones for its --timezone.
loader_packages=(python3 python3-{psycopg,charset-normalizer,dateutil,ijson,tqdm} tzdata)

need_loader() {
    need_packages "${loader_packages[@]}" "$@"
}

# The newest supported server that is installed, or else the distribution's own.
postgres_version() {
    local version
    for version in 18 17 16 15; do
        if is_installed "postgresql-$version"; then
            echo "$version"
            return
        fi
    done
    update_package_lists >&2
    version=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]\+\)$/\1/p')
    if [ "${version:-0}" -lt 15 ]; then
        echo "irwi: this system offers PostgreSQL ${version:-in no version}, and irwi needs 15" \
            "or later. Install a newer one, or set PG_CONFIG." >&2
        return 1
    fi
    echo "$version"
}

# need_postgres [SUFFIX...]: exports PG_CONFIG for a server with headers and with the packages
# postgresql-VERSION-SUFFIX. A PG_CONFIG that is already set is taken as it is.
need_postgres() {
    need_packages gcc libc6-dev make
    if [ -z "${PG_CONFIG:-}" ] && command -v apt-get >/dev/null; then
        local version
        version=$(postgres_version)
        need_packages "postgresql-$version" "postgresql-server-dev-$version" libxml2-dev \
            "${@/#/postgresql-$version-}"
        PG_CONFIG=/usr/lib/postgresql/$version/bin/pg_config
    fi
    export PG_CONFIG=${PG_CONFIG:-pg_config}
}
