-- +goose Up
-- +goose StatementBegin
create table resource (
    backend_id  text not null,
    name        text not null,
    version     text not null,
    file_name   text not null,
    -- The file as it was saved. Each node compiles it when it loads the backend.
    content     bytea not null,
    deployed_at timestamptz not null default now(),
    primary key (backend_id, name, version)
);

create table migration (
    backend_id text not null,
    name       text not null,
    digest     bytea not null,
    applied_at timestamptz not null default now(),
    primary key (backend_id, name)
);

create table property (
    backend_id text not null,
    name       text not null,
    sealed     bytea not null,
    primary key (backend_id, name)
);

create table request_error (
    id         text primary key,
    backend_id text not null,
    at         timestamptz not null,
    request    text not null,
    detail     text not null
);

create index on request_error (backend_id, at);

create table traffic (
    backend_id   text not null,
    hour         timestamptz not null,
    backend      text not null,
    requests     bigint not null,
    limited      bigint not null,
    answer_bytes bigint not null,
    primary key (backend_id, hour)
);

create index on traffic (hour);

-- The files of a deploy that is under way. A resource has a version; a
-- migration has none, and its content is its digest.
create table staged_file (
    deploy_id  text not null,
    backend_id text not null,
    name       text not null,
    version    text,
    file_name  text not null,
    content    bytea not null,
    actor      text not null,
    staged_at  timestamptz not null default now()
);

create index on staged_file (deploy_id);

-- A backend's deploys queue for its row.
create table deploy_lock (backend_id text primary key);

-- Called by a backend, in the transaction that runs its migrations, so that the
-- deploy commits with them or not at all. It takes only files that this service
-- has checked and staged for that backend. It returns the migrations that have
-- not been applied, and those that were applied with another text.
create function portico.take_deploy(id text) returns table (migration_name text, edited boolean)
language plpgsql security definer set search_path = pg_catalog, portico_resource, pg_temp as $$
declare
    backend text := portico.backend_of(session_user);
    who     text := (select min(actor) from staged_file where deploy_id = id and backend_id = backend);
begin
    if who is null then
        raise 'no such deploy';
    end if;
    insert into deploy_lock values (backend) on conflict (backend_id) do update set backend_id = backend;

    return query
        select s.name, m.name is not null from staged_file s left join migration m using (backend_id, name)
        where s.deploy_id = id and s.version is null and m.digest is distinct from s.content;
    if found then
        insert into portico_shared.outbox (backend_id, type, keys, data, actor) values (backend, 'schema.changed', '{*schema}', '{}', who);
    end if;
    insert into migration (backend_id, name, digest)
    select backend, name, content from staged_file where deploy_id = id and version is null
    on conflict do nothing;

    with stored as (
        insert into resource (backend_id, name, version, file_name, content)
        select backend, name, version, file_name, content from staged_file where deploy_id = id and version is not null
        on conflict (backend_id, name, version) do update
            set file_name = excluded.file_name, content = excluded.content, deployed_at = now()
        returning name
    )
    insert into portico_shared.outbox (backend_id, type, keys, data, actor)
    select backend, 'resource.deployed', '{}', jsonb_build_object('resources', jsonb_agg(distinct name)), who
    from stored having count(*) > 0;

    delete from staged_file where deploy_id = id;
end
$$;
-- +goose StatementEnd
