
# Opens psql as a backend's role, so that the backend owns what is created there.
# Usage: psql BACKEND [psql's arguments]
set -e
if [ $# -eq 0 ]; then
    echo "usage: $0 BACKEND [psql's arguments]" >&2
    exit 2
fi
backend=$1
shift
unset PGOPTIONS PGSERVICE
role=$("$psql" -XAtq -v ON_ERROR_STOP=1 -v backend="$backend" -d "$url" <<'SQL'
select 'portico_b_' || id from portico_identity.backend where name = :'backend' and state = 'ready'
SQL
)
if [ -z "$role" ]; then
    echo "There is no backend \"$backend\": \`portico backend list\` shows them" >&2
    exit 1
fi
export PGOPTIONS="-c role=$role -c search_path=\"$backend\",public,portico_extensions"
exec "$psql" -d "$url" "$@"
