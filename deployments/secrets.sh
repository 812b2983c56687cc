#!/bin/sh
# Prints new secrets for an installation, as NAME=VALUE lines. The URLs name the
# hosts of the Compose file and of the trial overlay: change them for your own.
#
#   deployments/secrets.sh [COMMAND...]    COMMAND runs Portico; the default is portico
set -eu

[ $# -gt 0 ] || set -- portico
random() { od -An -N32 -tx1 /dev/urandom | tr -d ' \n'; }

nats=$("$@" nats-secrets)
postgres_password=$(random)
redis_password=$(random)
cat <<END
PORTICO_POSTGRES_URL=postgres://portico:$postgres_password@postgres:5432/portico
PORTICO_REDIS_URL=redis://:$redis_password@redis:6379
PORTICO_NATS_URL=nats://portico:$(echo "$nats" | sed -n 's/^PORTICO_NATS_PASSWORD=//p')@nats:4222
PORTICO_MASTER_KEY=$(random)
PORTICO_TOKEN_MASTER_KEY=$(random)
PORTICO_ADMIN_KEY=$(random)
$nats
PORTICO_POSTGRES_PASSWORD=$postgres_password
POSTGRES_PASSWORD=$(random)
REDIS_PASSWORD=$redis_password
END
