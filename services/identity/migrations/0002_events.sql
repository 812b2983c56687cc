-- +goose Up
-- +goose StatementBegin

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
create function record_commands(turn text, last_seq bigint, last_nanos bigint, outcomes jsonb) returns void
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

-- A backend can now name what is in this schema, and may call that one function.
grant usage on schema portico_identity to public;
revoke execute on all functions in schema portico_identity from public;
grant execute on function record_commands to public;
-- +goose StatementEnd
