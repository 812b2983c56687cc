-- +goose Up
-- +goose StatementBegin
create table backend (
    id         text primary key,
    name       text not null,
    -- "deleted" keeps the id until the other services have forgotten it.
    state      text not null check (state in ('creating', 'ready', 'deleting', 'deleted')),
    password   bytea not null,
    stamp_key  bytea not null,
    suspended  boolean not null default false,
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
    created_by text not null default '',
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

-- Numbers the outbox's rows from head on. The caller holds the lock of log_head.
create function move_outbox(head bigint, out moved bigint, out lag interval)
language plpgsql as $$
declare
    flooded text[];
begin
    -- Leases wait for this drain, so a backend's flood of transactions must not make it
    -- long. Deleting a row costs far less than writing it did.
    -- These are separate statements: the outbox is mostly empty, and a plan made for
    -- that would count again for every row.
    flooded := array(
        select backend_id from portico_shared.outbox where ordinal is not null
        group by backend_id having count(*) > 2 * portico.change_limit());
    if cardinality(flooded) > 0 then
        delete from portico_shared.outbox where ordinal is not null and backend_id = any(flooded);
        insert into portico_shared.outbox (backend_id, type, keys, data, actor)
        select backend_id, type, '{*}', '{"bulk": true}', 'sql'
        from unnest(flooded) backend_id, unnest('{user.changed,config.changed}'::text[]) type;
    end if;

    with taken as (
        delete from portico_shared.outbox returning *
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
        returning seq, backend_id, type, keys, at
    ), keyed as (
        insert into key_change
        select backend_id, key, log_epoch(), max(seq) from logged, unnest(keys) key
        where type not in ('token.revoked', 'schema.changed') group by backend_id, key
        on conflict on constraint key_change_pkey do update set epoch = excluded.epoch, seq = excluded.seq
    )
    select count(*), clock_timestamp() - min(at) into moved, lag from logged;
end
$$;

-- Moves the outbox into the log, and first records a lease if one is asked for.
-- It is one statement with a small result, so a frozen caller holds no lock.
--
-- A lease is recorded under the lock that every drain takes. So either a drain
-- comes first, and the node is told of its changes, or whoever looks at the
-- leases after that drain sees this one.
create function drain(lease_node text, lease_duration interval, lease_applied bigint,
                      out epoch bigint, out head bigint, out moved bigint, out lag interval,
                      out holders text[], out time_left interval[])
language plpgsql as $$
declare
    idle boolean;
begin
    epoch := log_epoch();
    moved := 0;
    select seq, not exists (select from portico_shared.outbox) into head, idle from log_head;
    if not idle or lease_node is not null then
        select seq into head from log_head for update;
        if lease_node is not null then
            insert into lease values (lease_node, clock_timestamp() + lease_duration, lease_applied)
            on conflict (node) do update
                set expires_at = greatest(lease.expires_at, excluded.expires_at), applied_seq = excluded.applied_seq;
        end if;
        select * into moved, lag from move_outbox(head);
        if moved > 0 then
            update log_head set seq = seq + moved returning seq into head;
        end if;
    end if;
    select array_agg(node), array_agg(expires_at - clock_timestamp()) into holders, time_left
    from lease where expires_at > clock_timestamp();
end
$$;

-- One row: how far the change log has been published as events, and by whom.
create table event_cursor (
    single     boolean primary key default true check (single),
    seq        bigint not null default 0,
    holder     text not null default '',
    held_until timestamptz not null default '-infinity'
);

insert into event_cursor default values;

-- The position of each backend's last event up to the cursor.
create table event_position (
    backend_id text primary key references backend on delete cascade,
    position   bigint not null
);

-- Deleted backends whose events are still in JetStream.
create table event_purge (
    backend_id text primary key,
    backend    text not null
);

create function queue_event_purge() returns trigger
language plpgsql set search_path = pg_catalog, portico_identity, pg_temp as $$
begin
    insert into event_purge values (old.id, old.name) on conflict do nothing;
    return null;
end
$$;

create trigger queue_event_purge after update of state on backend
    for each row when (old.state = 'ready' and new.state <> 'ready') execute function queue_event_purge();

-- The state of a backend's commands. The commands themselves wait in JetStream.
create table command_queue (
    backend_id text primary key references backend on delete cascade,
    -- A secret of the replica whose turn it is.
    ticket     text not null default '',
    held_until timestamptz not null default '-infinity',
    -- Turns in a row that got nowhere.
    failures   int not null default 0,
    -- The last message that was dealt with. Its time tells it from one of a
    -- stream that was lost and counts from 1 again.
    done_seq   bigint not null default 0,
    done_nanos bigint not null default 0,
    -- Outcomes that are committed, and are announced once every node has them.
    unsettled  jsonb not null default '[]'
);

create table command (
    backend_id text not null references command_queue on delete cascade,
    id         text not null,
    digest     text not null,
    -- Empty if the command was applied.
    reason     text not null,
    at         timestamptz not null default now(),
    primary key (backend_id, id)
);

create index on command (at);

-- Called as a backend, in the transaction that applies its commands. The login
-- decides which backend that is, and an owner's own SQL lacks the ticket. So does
-- a replica that has lost its turn, whose changes are then rolled back.
create function portico.record_commands(turn text, last_seq bigint, last_nanos bigint, outcomes jsonb) returns void
language plpgsql security definer set search_path = pg_catalog, portico_identity, pg_temp as $$
declare
    backend text := portico.backend_of(session_user);
begin
    update command_queue set done_seq = last_seq, done_nanos = last_nanos, unsettled = unsettled || outcomes
    where backend_id = backend and ticket = turn and turn <> '';
    if not found then
        raise 'it is not the caller''s turn to apply commands';
    end if;
    insert into command (backend_id, id, digest, reason)
    select backend, o -> 'data' ->> 'command_id', o ->> 'digest', coalesce(o -> 'data' ->> 'reason', '')
    from jsonb_array_elements(outcomes) o where o ? 'digest';
end
$$;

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
-- +goose StatementEnd
