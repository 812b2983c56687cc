-- +goose Up
-- +goose StatementBegin
-- The platform installs extensions here. It is on every backend's search path.
create schema portico_extensions;
grant usage on schema portico_extensions to public;

-- The extensions that each backend has asked for. Its export names them, since the
-- catalog does not show what a resource or a function's body calls.
create table portico_shared.backend_extension (
    backend_id text not null,
    name       text not null,
    primary key (backend_id, name)
);

-- Runs in the backend's transaction, so that a dry run or a failed deploy declares nothing.
create function portico.declare_extension(extension text) returns void
language sql security definer set search_path = pg_catalog, pg_temp
begin atomic
    insert into portico_shared.backend_extension
    select portico.backend_of(session_user), name from pg_available_extensions
    where name = extension and name not in ('plpgsql', 'pgcrypto') and portico.backend_of(session_user) is not null
    on conflict do nothing;
end;
-- +goose StatementEnd
