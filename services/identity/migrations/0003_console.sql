-- +goose Up
create table account (
    name       text primary key,
    password   text not null,
    operator   boolean not null,
    created_at timestamptz not null default now()
);

create table account_backend (
    account    text not null references account on delete cascade,
    backend_id text not null references backend on delete cascade,
    primary key (account, backend_id)
);

create index on account_backend (backend_id);

-- A session belongs to an account or, if a link started it, to an API key. It
-- names the key by its digest, so it also ends when --admin-key is replaced.
create table console_session (
    digest     bytea primary key,
    account    text references account on delete cascade,
    key_digest bytea,
    -- A link that has not been used. It opens no page.
    link       boolean not null default false,
    expires_at timestamptz not null,
    check ((account is null) <> (key_digest is null))
);

create index on console_session (account);

-- Failed sign-ins, and those under way. The key is a digest, since people type
-- passwords into the name field.
create table sign_in_failure (
    key      bytea primary key,
    failures int not null,
    ends_at  timestamptz not null
);

-- Roles that are listed although nobody may hold them yet.
create table listed_role (
    backend_id text not null references backend on delete cascade,
    folded     text not null,
    name       text not null,
    primary key (backend_id, folded)
);

alter table api_key add created_by text not null default '';
