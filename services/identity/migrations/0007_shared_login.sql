-- +goose Up
-- The one PostgreSQL role that backends in shared mode connect as. Its password is sealed.
create table shared_login (
    only_row boolean primary key default true check (only_row),
    role     text not null,
    password bytea not null
);

-- The shared login may be able to reach the backend. It stays set after the mode
-- has become own, until all that the login had of the backend is taken back.
alter table backend add column shares boolean not null default false;
