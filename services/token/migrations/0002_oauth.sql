-- +goose Up
-- A backend has a current key for each algorithm that it has used since its last
-- rotation, and signing_alg picks among them. So replicas that learn of a new
-- signing_alg at different moments never undo each other's work.
drop index signing_key_backend_id_idx1;
create unique index on signing_key (backend_id, algorithm) where current;
alter table signing_key add replaced_at timestamptz;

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

alter table token add kid text, add family bytea;
update token set kid = (select kid from signing_key where backend_id = token.backend_id and current);

create index on token (kid);
create index on token (family) where family is not null;
