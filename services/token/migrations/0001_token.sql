-- +goose Up
create table signing_key (
    kid         text primary key,
    backend_id  text not null,
    algorithm   text not null,
    sealed      bytea not null,
    -- New tokens are signed with a current key.
    current     boolean not null,
    created_at  timestamptz not null default now(),
    replaced_at timestamptz
);

create index on signing_key (backend_id);
-- A backend has a current key for each algorithm that it has used since its last
-- rotation, and signing_alg picks among them. So replicas that learn of a new
-- signing_alg at different moments never undo each other's work.
create unique index on signing_key (backend_id, algorithm) where current;

create table token (
    jti        uuid primary key,
    backend_id text not null,
    login      text not null,
    subject    text not null,
    roles      text[] not null,
    issued_at  timestamptz not null,
    expires_at timestamptz not null,
    revoked    boolean not null default false,
    kid        text,
    family     bytea
);

create index on token (backend_id, issued_at);
create index on token (backend_id, login);
create index on token (backend_id, subject);
create index on token (backend_id) where revoked;
create index on token (expires_at);
create index on token (kid);
create index on token (family) where family is not null;

-- One login, with the chain of refresh tokens that came of it.
create table refresh_family (
    -- The digest of the part that all of the family's tokens share.
    id         bytea primary key,
    backend_id text not null,
    login      text not null,
    subject    text not null,
    stamp      text not null,
    -- The roles that the login asked for; null for all.
    scope      text[],
    client     text not null,
    chain      jsonb not null,
    issued_at  timestamptz not null,
    expires_at timestamptz not null
);

create index on refresh_family (backend_id, login);
create index on refresh_family (backend_id, subject);
create index on refresh_family (expires_at);

-- Names the set of a backend's revoked tokens, so that the copy in Redis can be
-- told from a stale one. It is random: a restored database would count again
-- through numbers that Redis has seen.
create table revocation_list (
    backend_id text primary key,
    version    bigint not null
);
