-- +goose Up
create table signing_key (
    kid        text primary key,
    backend_id text not null,
    algorithm  text not null,
    sealed     bytea not null,
    -- New tokens are signed with a backend's current key.
    current    boolean not null,
    created_at timestamptz not null default now()
);

create index on signing_key (backend_id);
create unique index on signing_key (backend_id) where current;

create table token (
    jti        uuid primary key,
    backend_id text not null,
    login      text not null,
    subject    text not null,
    roles      text[] not null,
    issued_at  timestamptz not null,
    expires_at timestamptz not null,
    revoked    boolean not null default false
);

create index on token (backend_id, issued_at);
create index on token (backend_id, login);
create index on token (backend_id, subject);
create index on token (backend_id) where revoked;
create index on token (expires_at);

-- Names the set of a backend's revoked tokens, so that the copy in Redis can be
-- told from a stale one. It is random: a restored database would count again
-- through numbers that Redis has seen.
create table revocation_list (
    backend_id text primary key,
    version    bigint not null
);
