-- The outbox, and the schema "portico" with the functions that backends call.
--
-- That schema holds no table. An owner who could name one could queue for its
-- lock (CREATE TRIGGER does so before it checks rights), and stall everyone.
--
-- Trigger functions run with the rights of whoever changed the table, since
-- turning an owner's value into text can run the owner's code. They hand text
-- to portico.record, the only function here with the platform's rights.

-- +goose Up
-- +goose StatementBegin
do $$
begin
    if current_setting('server_version_num')::int < 150000 then
        raise 'Portico needs PostgreSQL 15 or later';
    elsif current_setting('server_encoding') <> 'UTF8' then
        raise 'Portico needs a database with the encoding UTF8';
    end if;
    create extension if not exists pgcrypto schema public;
    if to_regprocedure('public.crypt(text, text)') is null then
        raise 'Portico needs pgcrypto in the schema public: ALTER EXTENSION pgcrypto SET SCHEMA public';
    end if;
    -- A temporary table would outlive its request on a pooled connection.
    execute format('revoke temporary on database %I from public', current_database());
end
$$;

revoke create on schema public from public;
create schema portico;
grant usage on schema portico to public;

create table portico_shared.outbox (
    id         bigint generated always as identity primary key,
    xact       xid8 not null default pg_current_xact_id(),
    -- Counts a transaction's trigger rows; null on the platform's own.
    ordinal    int,
    backend_id text not null,
    type       text not null,
    keys       text[] not null,
    data       jsonb not null,
    actor      text not null,
    at         timestamptz not null default clock_timestamp()
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);

create index on portico_shared.outbox (xact, ordinal) where ordinal is not null;

create function portico_shared.wake_feed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    perform pg_notify('portico_outbox', '');
    return null;
end
$$;

create trigger wake_feed after insert on portico_shared.outbox
    for each statement execute function portico_shared.wake_feed();

-- The id of the backend that a login role belongs to, or null.
create function portico.backend_of(role name) returns text
language sql immutable
return substring(role::text from '^portico_b_([0-9a-f]{24})$');

-- How many changes one transaction records one by one. Beyond it, a single
-- row says that anything may have changed.
create function portico.change_limit() returns int
language sql immutable
return 10000;

-- Mirrors feed.ValueKey.
create function portico.value_key(value text) returns text
language sql immutable
return '=' || left(value, 200);

-- Records one change for each element of subjects; null means a whole table.
-- details holds the role, the user's earlier name, or the scheme, by type.
create function portico.record(source oid, type text, subjects text[], names text[], details text[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    -- A backend is known by its login, which it cannot change. Only for
    -- another login (an administrator's psql) does the table's owner decide.
    own_login boolean := portico.backend_of(session_user) is not null;
    backend   text := coalesce(portico.backend_of(session_user),
        (select portico.backend_of(pg_get_userbyid(relowner)) from pg_class
         where oid = source and has_table_privilege(session_user, oid, 'insert, update, delete, truncate')));
    actor     text := left(coalesce(nullif(current_setting('portico.actor', true), ''),
        case current_setting('application_name') when 'portico-resource' then 'resource' else 'sql' end), 200);
    recorded  int := coalesce((select max(o.ordinal) from portico_shared.outbox o
        where o.xact = pg_current_xact_id() and o.ordinal is not null), 0);
begin
    if type is null or type not in ('user.created', 'user.changed', 'user.deleted', 'role.granted', 'role.revoked',
                                    'table.changed', 'config.changed') then
        raise 'portico.record: unknown type %', type;
    elsif backend is null or cardinality(subjects) = 0 or (own_login and recorded > portico.change_limit()) then
        return;
    elsif own_login then
        -- Tells the node that ran this statement to wait for the others.
        -- INFO reaches it whatever client_min_messages says.
        raise info 'access changed' using errcode = 'PT001';
    else
        -- An administrator's transaction can span backends, so it is not counted.
        recorded := null;
    end if;

    if coalesce(recorded, 0) + coalesce(cardinality(subjects), 1) > portico.change_limit() then
        -- Nothing more is recorded for this transaction, not even a change to
        -- mtg_config. The second row has that read again.
        insert into portico_shared.outbox (ordinal, backend_id, type, keys, data, actor)
        values (recorded + portico.change_limit() + 1, backend, type, '{*}', '{"bulk": true}', actor),
               (null, backend, 'schema.changed', '{*schema}', '{}', actor);
        return;
    elsif subjects is null then
        insert into portico_shared.outbox (ordinal, backend_id, type, keys, data, actor)
        values (recorded + 1, backend, type, '{*}', '{"bulk": true}', actor);
        return;
    end if;

    insert into portico_shared.outbox (ordinal, backend_id, type, keys, data, actor)
    select recorded + n, backend, type,
        array_remove(case
            when type = 'config.changed' then array['*query:' || lower(left(detail, 20))]
            when type = 'table.changed' then array[portico.value_key(subject), '*watched', case
                when subject ~ '^-?[0-9]+$' then '*integer'
                when subject ~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then '*uuid' end]
            else array[portico.value_key(subject), portico.value_key(name), '*usr',
                case when type = 'user.changed' then portico.value_key(detail) end]
        end, null),
        jsonb_strip_nulls(case
            when type = 'config.changed' then jsonb_build_object('key', left(subject, 40))
            else jsonb_build_object('sub', left(subject, 256), 'user', left(name, 256),
                'role', case when type like 'role.%' then left(detail, 256) end)
        end),
        actor
    from unnest(subjects, names, details) with ordinality as change(subject, name, detail, n)
    where n <= cardinality(subjects);
end
$$;

create function portico.table_truncated() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    perform portico.record(tg_relid, tg_argv[0], null, null, null);
    return null;
end
$$;

-- Each function below reads one row more than change_limit, so that a
-- million-row statement costs no more than that.
create function portico.usr_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most int := portico.change_limit() + 1;
begin
    if tg_op = 'INSERT' then
        perform portico.record(tg_relid, 'user.created', array_agg(user_id::text), array_agg(user_name::text), null)
        from (select user_id, user_name from new_rows limit most) r having count(*) > 0;
    elsif tg_op = 'DELETE' then
        perform portico.record(tg_relid, 'user.deleted', array_agg(user_id::text), array_agg(user_name::text), null)
        from (select user_id, user_name from old_rows limit most) r having count(*) > 0;
    else
        perform portico.record(tg_relid, 'user.changed', array_agg(user_id::text),
            array_agg(coalesce(n.user_name, o.user_name)::text), array_agg(o.user_name::text))
        from (select user_id, user_name from new_rows limit most) n
        full join (select user_id, user_name from old_rows limit most) o using (user_id) having count(*) > 0;
    end if;
    return null;
end
$$;

-- Its statements are planned once: usr is found through the search path.
create function portico.usr_role_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most int := portico.change_limit() + 1;
begin
    perform set_config('search_path', format('pg_catalog, %I, pg_temp', tg_table_schema), true);
    if tg_op = 'INSERT' then
        perform portico.record(tg_relid, 'role.granted', array_agg(user_id::text),
            array_agg((select user_name::text from usr u where u.user_id = r.user_id limit 1)), array_agg(role_name::text))
        from (select user_id, role_name from new_rows limit most) r having count(*) > 0;
    elsif tg_op = 'DELETE' then
        perform portico.record(tg_relid, 'role.revoked', array_agg(user_id::text),
            array_agg((select user_name::text from usr u where u.user_id = r.user_id limit 1)), array_agg(role_name::text))
        from (select user_id, role_name from old_rows limit most) r having count(*) > 0;
    else
        perform portico.record(tg_relid, type, array_agg(user_id::text),
            array_agg((select user_name::text from usr u where u.user_id = r.user_id limit 1)), array_agg(role_name::text) filter (where step < 3))
        from (
            (select 1 step, 'role.revoked' as type, * from
                (select user_id, role_name from old_rows except select user_id, role_name from new_rows limit most) gone)
            union all (select 2, 'role.granted', * from
                (select user_id, role_name from new_rows except select user_id, role_name from old_rows limit most) added)
            -- Another column changed, and the auth query may read it.
            union all (select 3, 'user.changed', * from
                (select user_id, role_name from new_rows intersect select user_id, role_name from old_rows limit most) kept)
        ) r group by step, type order by step;
    end if;
    return null;
end
$$;

create function portico.config_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    perform portico.record(tg_relid, 'config.changed', array_agg(key), null, array_agg(scheme))
    from (
        select distinct scheme, case
            when (old.auth_scheme, old.auth_query) is not distinct from (new.auth_scheme, new.auth_query)
            then 'password_query' else lower(scheme) || '_query' end as key
        from (values (old.auth_scheme::text), (new.auth_scheme::text)) schemes(scheme)
        where scheme is not null and (old.auth_scheme, old.auth_query, old.password_query)
            is distinct from (new.auth_scheme, new.auth_query, new.password_query)
    ) changed having count(*) > 0;
    return null;
end
$$;

create function portico.watched_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    execute format($q$
        select portico.record($1, 'table.changed', array_agg(subject), null, null)
        from (%s limit portico.change_limit() + 1) r(subject) having count(*) > 0
    $q$, format(case tg_op
        when 'INSERT' then 'select distinct %1$I::text from new_rows'
        when 'DELETE' then 'select distinct %1$I::text from old_rows'
        else 'select %1$I::text from old_rows union select %1$I::text from new_rows' end, tg_argv[0]))
    using tg_relid;
    return null;
end
$$;

-- Gives a table the four triggers that report its changes.
create function portico.attach_triggers(target regclass, prefix text, handler text, truncate_type text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    event record;
begin
    for event in select * from (values
        ('insert', 'referencing new table as new_rows', handler),
        ('update', 'referencing old table as old_rows new table as new_rows', handler),
        ('delete', 'referencing old table as old_rows', handler),
        ('truncate', '', format('portico.table_truncated(%L)', truncate_type))) events(op, tables, call)
    loop
        execute format('create or replace trigger %I after %s on %s %s for each statement execute function %s',
            prefix || '_' || event.op, event.op, target, event.tables, event.call);
    end loop;
end
$$;

create function portico.watch(target regclass, subject_column text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    column_number int2 := (select attnum from pg_attribute
        where attrelid = target and attname = subject_column and attnum > 0 and not attisdropped);
begin
    if (select relkind from pg_class where oid = target) not in ('r', 'p') then
        raise '% is not a table', target using hint = 'Watch the tables that it reads.';
    elsif column_number is null then
        raise 'table % has no column %', target, subject_column using errcode = 'undefined_column';
    end if;
    -- A statement that names a partition fires only that partition's triggers.
    perform portico.attach_triggers(part, 'portico_watch_' || left(subject_column, 40),
        format('portico.watched_changed(%L)', subject_column), 'table.changed')
    from (select target union select relid from pg_partition_tree(target)) parts(part);
end
$$;

-- The forms are those that the identity service's password package verifies.
create function portico.hash_password() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    password text := normalize(new.pass_word::text, nfc);
begin
    new.user_name := normalize(new.user_name::text, nfc);
    if password is null
        or password ~ '^(\$sha256-bcrypt)?\$2[aby]\$[0-9]{2}\$[./A-Za-z0-9]{53}$'
        or password ~ '^\$argon2id?\$v=19\$m=[0-9]+,t=[0-9]+,p=[0-9]+\$[A-Za-z0-9+/]+\$[A-Za-z0-9+/]+$' then
        return new;
    elsif octet_length(password) <= 72 then
        new.pass_word := public.crypt(password, public.gen_salt('bf', 10));
    else
        -- bcrypt reads 72 bytes and ignores the rest.
        new.pass_word := '$sha256-bcrypt'
            || public.crypt(encode(sha256(convert_to(password, 'UTF8')), 'base64'), public.gen_salt('bf', 10));
    end if;
    return new;
end
$$;

-- Refuses a query that cannot work, also when it is set with plain SQL.
create function portico.check_config() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    query text;
    probe refcursor;
begin
    if new.auth_query !~ '\$pass\M' then
        raise 'the auth query must use $pass, or any password would do' using errcode = 'check_violation';
    end if;
    perform set_config('search_path', format('%I, public', tg_table_schema), true);
    foreach query in array array_remove(array[new.auth_query::text, new.password_query::text], null) loop
        -- Opening a cursor compiles the query without running it.
        open probe for execute regexp_replace(query, '\$(user|pass)\M', 'null', 'g');
        close probe;
    end loop;
    return new;
end
$$;
-- +goose StatementEnd
