-- +goose Up
-- +goose StatementBegin
create table backend (
    id         text primary key,
    name       text not null,
    -- "deleted" keeps the id until the other services have forgotten it.
    state      text not null check (state in ('creating', 'ready', 'deleting', 'deleted')),
    password   bytea not null,
    stamp_key  bytea not null,
    settings   jsonb not null default '{}',
    created_at timestamptz not null default now(),
    deleted_at timestamptz
);

create unique index backend_name on backend (name) where state <> 'deleted';
create index on backend (deleted_at) where deleted_at is not null;

create table api_key (
    id         text primary key,
    digest     bytea not null unique,
    backend_id text references backend on delete cascade,
    name       text not null,
    created_at timestamptz not null default now()
);

create index on api_key (backend_id);

-- One row. Its lock admits one drain at a time, so seq has no gaps.
create table log_head (
    single boolean primary key default true check (single),
    seq    bigint not null
);

insert into log_head (seq) values (0);

create table change_log (
    seq        bigint primary key,
    id         uuid not null default gen_random_uuid(),
    backend_id text not null,
    backend    text not null,
    type       text not null,
    keys       text[] not null,
    data       jsonb not null,
    actor      text not null,
    at         timestamptz not null
);

create index on change_log (backend_id, seq);
create index on change_log using brin (at);

-- The last change to each key, for tokens whose login cannot be run again.
create table key_change (
    backend_id text not null,
    key        text not null,
    epoch      bigint not null,
    seq        bigint not null,
    primary key (backend_id, key)
);

create table lease (
    node        text primary key,
    expires_at  timestamptz not null,
    -- The position that the node had when it last asked.
    applied_seq bigint not null
);

create function log_epoch() returns bigint
language sql stable
return (extract(epoch from pg_postmaster_start_time()) * 1000000)::bigint;

-- Moves the outbox into the log, and first records a lease if one is asked for.
-- It is one statement with a small result, so a frozen caller holds no lock.
--
-- A lease is recorded under the lock that every drain takes. So either a drain
-- comes first, and the node is told of its changes, or whoever looks at the
-- leases after that drain sees this one.
create function drain(lease_node text, lease_duration interval, lease_applied bigint,
                      out epoch bigint, out head bigint, out moved bigint)
language plpgsql as $$
declare
    idle boolean;
begin
    epoch := log_epoch();
    moved := 0;
    select seq, not exists (select from portico.outbox) into head, idle from log_head;
    if idle and lease_node is null then
        return;
    end if;

    select seq into head from log_head for update;
    if lease_node is not null then
        insert into lease values (lease_node, clock_timestamp() + lease_duration, lease_applied)
        on conflict (node) do update
            set expires_at = greatest(lease.expires_at, excluded.expires_at), applied_seq = excluded.applied_seq;
    end if;

    with taken as (
        delete from portico.outbox returning *
    ), named as (
        -- A role that goes with its user is reported when the name is gone already.
        select t.*, max(data ->> 'user') over (partition by xact, backend_id, data ->> 'sub') as user_name from taken t
    ), logged as (
        insert into change_log (seq, backend_id, backend, type, keys, data, actor, at)
        select head + row_number() over (order by n.id), b.id, b.name, n.type, n.keys,
            case when n.type = 'role.revoked' and n.data ? 'sub'
                then jsonb_strip_nulls(jsonb_build_object('user', n.user_name)) || n.data else n.data end,
            n.actor, n.at
        from named n join backend b on b.id = n.backend_id
        returning seq, backend_id, type, keys
    ), keyed as (
        insert into key_change
        select backend_id, key, log_epoch(), max(seq) from logged, unnest(keys) key
        where type not in ('token.revoked', 'schema.changed') group by backend_id, key
        on conflict on constraint key_change_pkey do update set epoch = excluded.epoch, seq = excluded.seq
    )
    select count(*) into moved from logged;

    if moved > 0 then
        update log_head set seq = seq + moved returning seq into head;
    end if;
end
$$;
-- +goose StatementEnd
