-- +goose Up
-- +goose StatementBegin
-- What a deploy does beyond storing its files. The first release stages no such row.
create table staged_deploy (
    deploy_id  text primary key,
    backend_id text not null,
    actor      text not null,
    -- Removes the resources that are not staged.
    prune      boolean not null,
    -- The change of resource_history that a rollback undoes.
    undoes     bigint,
    staged_at  timestamptz not null default now()
);

-- Locking a row through this column leaves its key free for resource_history to refer to.
alter table deploy_lock add locked_at timestamptz;

create sequence resource_change;

-- The resources as they were before each recent change. A row without content is
-- a resource that the change added. The rows go with the backend's deploy_lock,
-- which every release deletes with the backend.
create table resource_history (
    backend_id text not null references deploy_lock on delete cascade,
    change     bigint not null,
    name       text not null,
    version    text not null,
    file_name  text,
    content    bytea,
    primary key (backend_id, change, name, version)
);

-- Called by a backend, in the transaction that runs its migrations, so that the
-- deploy commits with them or not at all. It takes only files that this service
-- has checked and staged for that backend. It returns the migrations that are
-- due, and those that were applied with another text.
create or replace function portico.take_deploy(id text) returns table (migration_name text, edited boolean)
language plpgsql security definer set search_path = pg_catalog, portico_resource, pg_temp as $$
declare
    backend text := portico.backend_of(session_user);
    options staged_deploy := (select d from staged_deploy d where deploy_id = id and backend_id = backend);
    who     text := coalesce(options.actor, (select min(actor) from staged_file where deploy_id = id and backend_id = backend));
    this_change bigint;
    is_first    boolean;
begin
    if who is null then
        raise 'no such deploy';
    end if;
    insert into deploy_lock values (backend, now()) on conflict (backend_id) do update set locked_at = now();
    this_change := nextval('resource_change');
    is_first := not exists (select from resource where backend_id = backend)
        and not exists (select from resource_history where backend_id = backend);

    delete from migration m using staged_file s
    where s.deploy_id = id and m.backend_id = backend and s.backend_id = backend and m.name = s.name and m.digest = s.replaces;

    return query
        select s.name, m.name is not null from staged_file s left join migration m using (backend_id, name)
        where s.deploy_id = id and s.version is null and m.digest is distinct from s.content;
    if found then
        insert into portico_shared.outbox (backend_id, type, keys, data, actor) values (backend, 'schema.changed', '{*schema}', '{}', who);
    end if;
    insert into migration (backend_id, name, digest)
    select backend, name, content from staged_file where deploy_id = id and version is null
    on conflict do nothing;

    -- The lock keeps a resource from being deleted while the deploy counts on it.
    perform from resource r join staged_file s using (backend_id, name, version) where s.deploy_id = id for update of r;

    insert into resource_history
    select backend, this_change, name, version, r.file_name, r.content
    from staged_file s left join resource r using (backend_id, name, version)
    where s.deploy_id = id and s.version is not null and (r.file_name, r.content) is distinct from (s.file_name, s.content);

    with stored as (
        insert into resource (backend_id, name, version, file_name, content)
        select backend, name, version, s.file_name, s.content
        from staged_file s join resource_history h using (backend_id, name, version)
        where s.deploy_id = id and h.change = this_change
        on conflict (backend_id, name, version) do update
            set file_name = excluded.file_name, content = excluded.content, deployed_at = now()
        returning name
    )
    insert into portico_shared.outbox (backend_id, type, keys, data, actor)
    select backend, 'resource.deployed', '{}', jsonb_build_object('resources', jsonb_agg(distinct name)), who
    from stored having count(*) > 0;

    with removed as (
        delete from resource r
        where r.backend_id = backend
            and not exists (select from staged_file s where s.deploy_id = id and s.name = r.name and s.version = r.version)
            and (options.prune or exists (
                select from resource_history h
                where h.backend_id = backend and h.change = options.undoes and h.name = r.name and h.version = r.version))
        returning name, version, file_name, content
    ), kept as (
        insert into resource_history select backend, this_change, * from removed
    )
    insert into portico_shared.outbox (backend_id, type, keys, data, actor)
    select backend, 'resource.deleted', '{}', jsonb_build_object('resources', jsonb_agg(distinct name)), who
    from removed having count(*) > 0;

    if options.undoes is not null then
        insert into portico_shared.outbox (backend_id, type, keys, data, actor)
        select backend, 'resource.rolled_back', '{}', jsonb_build_object('resources', jsonb_agg(distinct name)), who
        from resource_history where backend_id = backend and change = options.undoes having count(*) > 0;
    end if;

    -- A rollback leaves no entry, so that the next one goes further back. Nothing comes before the first deploy.
    delete from resource_history
    where backend_id = backend and (is_first or options.undoes is not null) and change in (this_change, options.undoes);

    -- The latest change is kept whatever its size.
    delete from resource_history where backend_id = backend and change in (
        select change from (
            select change, row_number() over newest_first as age, sum(sum(length(content))) over newest_first as bytes
            from resource_history where backend_id = backend group by change
            window newest_first as (order by change desc)
        ) changes where age > 10 or age > 1 and bytes > 64 << 20);

    delete from staged_file where deploy_id = id;
    delete from staged_deploy where deploy_id = id;
end
$$;
-- +goose StatementEnd
