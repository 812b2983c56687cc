CREATE ROLE portico_b_a1077d23309ed854b49a74d5 LOGIN PASSWORD 'SCRAM-SHA-256$4096:f32PTpM//7lF/X/R4fUDFg==$ajZhFUF/uRZ/D8NGOtEUJtb5ayaOu2AycyNUvNXtufo=:3JnYOMBiOgVU302hZu/eqcxJk8VQ6tZuLSbGqI6ovNk=';
CREATE ROLE portico_b_92f5a5800838ea6611a64e6f LOGIN PASSWORD 'SCRAM-SHA-256$4096:nByLbq9q5c+Z3+KBefcKyw==$YyVLjYbB9y1qboOHPC/LH1KrpmG3bJ39zXQGE3kklb8=:sHPudkBeUzv8qUFbh/o925VhQnoS9ZtynwlRA1iLJjg=';
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA club;
ALTER SCHEMA club OWNER TO portico;
CREATE SCHEMA portico;
ALTER SCHEMA portico OWNER TO portico;
CREATE SCHEMA portico_identity;
ALTER SCHEMA portico_identity OWNER TO portico;
CREATE SCHEMA portico_resource;
ALTER SCHEMA portico_resource OWNER TO portico;
CREATE SCHEMA portico_shared;
ALTER SCHEMA portico_shared OWNER TO portico;
CREATE SCHEMA portico_token;
ALTER SCHEMA portico_token OWNER TO portico;
CREATE SCHEMA shop;
ALTER SCHEMA shop OWNER TO portico;
CREATE EXTENSION IF NOT EXISTS pgcrypto WITH SCHEMA public;
CREATE FUNCTION portico.attach_triggers(target regclass, prefix text, handler text, truncate_type text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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
ALTER FUNCTION portico.attach_triggers(target regclass, prefix text, handler text, truncate_type text) OWNER TO portico;
CREATE FUNCTION portico.backend_of(role name) RETURNS text
    LANGUAGE sql IMMUTABLE
    RETURN "substring"((role)::text, '^portico_b_([0-9a-f]{24})$'::text);
ALTER FUNCTION portico.backend_of(role name) OWNER TO portico;
CREATE FUNCTION portico.change_limit() RETURNS integer
    LANGUAGE sql IMMUTABLE
    RETURN 10000;
ALTER FUNCTION portico.change_limit() OWNER TO portico;
CREATE FUNCTION portico.check_config() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
    query text;
    probe refcursor;
begin
    if new.auth_query !~ '\$pass\M' then
        raise 'the auth query must use $pass, or any password would do' using errcode = 'check_violation';
    end if;
    perform set_config('search_path', format('%I, public', tg_table_schema), true);
    foreach query in array array_remove(array[new.auth_query::text, new.password_query::text], null) loop
        open probe for execute regexp_replace(query, '\$(user|pass)\M', 'null', 'g');
        close probe;
    end loop;
    return new;
end
$_$;
ALTER FUNCTION portico.check_config() OWNER TO portico;
CREATE FUNCTION portico.config_changed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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
ALTER FUNCTION portico.config_changed() OWNER TO portico;
CREATE FUNCTION portico.hash_password() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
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
        new.pass_word := '$sha256-bcrypt'
            || public.crypt(encode(sha256(convert_to(password, 'UTF8')), 'base64'), public.gen_salt('bf', 10));
    end if;
    return new;
end
$_$;
ALTER FUNCTION portico.hash_password() OWNER TO portico;
CREATE FUNCTION portico.record(source oid, type text, subjects text[], names text[], details text[]) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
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
        raise info 'access changed' using errcode = 'PT001';
    else
        recorded := null;
    end if;
    if coalesce(recorded, 0) + coalesce(cardinality(subjects), 1) > portico.change_limit() then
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
$_$;
ALTER FUNCTION portico.record(source oid, type text, subjects text[], names text[], details text[]) OWNER TO portico;
CREATE FUNCTION portico.record_commands(turn text, last_seq bigint, last_nanos bigint, outcomes jsonb) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'portico_identity', 'pg_temp'
    AS $$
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
ALTER FUNCTION portico.record_commands(turn text, last_seq bigint, last_nanos bigint, outcomes jsonb) OWNER TO portico;
CREATE FUNCTION portico.table_truncated() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
    perform portico.record(tg_relid, tg_argv[0], null, null, null);
    return null;
end
$$;
ALTER FUNCTION portico.table_truncated() OWNER TO portico;
CREATE FUNCTION portico.take_deploy(id text) RETURNS TABLE(migration_name text, edited boolean)
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'portico_resource', 'pg_temp'
    AS $$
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
ALTER FUNCTION portico.take_deploy(id text) OWNER TO portico;
CREATE FUNCTION portico.usr_changed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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
ALTER FUNCTION portico.usr_changed() OWNER TO portico;
CREATE FUNCTION portico.usr_role_changed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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
            union all (select 3, 'user.changed', * from
                (select user_id, role_name from new_rows intersect select user_id, role_name from old_rows limit most) kept)
        ) r group by step, type order by step;
    end if;
    return null;
end
$$;
ALTER FUNCTION portico.usr_role_changed() OWNER TO portico;
CREATE FUNCTION portico.value_key(value text) RETURNS text
    LANGUAGE sql IMMUTABLE
    RETURN ('='::text || "left"(value, 200));
ALTER FUNCTION portico.value_key(value text) OWNER TO portico;
CREATE FUNCTION portico.watch(target regclass, subject_column text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
    column_number int2 := (select attnum from pg_attribute
        where attrelid = target and attname = subject_column and attnum > 0 and not attisdropped);
begin
    if (select relkind from pg_class where oid = target) not in ('r', 'p') then
        raise '% is not a table', target using hint = 'Watch the tables that it reads.';
    elsif column_number is null then
        raise 'table % has no column %', target, subject_column using errcode = 'undefined_column';
    end if;
    perform portico.attach_triggers(part, 'portico_watch_' || left(subject_column, 40),
        format('portico.watched_changed(%L)', subject_column), 'table.changed')
    from (select target union select relid from pg_partition_tree(target)) parts(part);
end
$$;
ALTER FUNCTION portico.watch(target regclass, subject_column text) OWNER TO portico;
CREATE FUNCTION portico.watched_changed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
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
$_$;
ALTER FUNCTION portico.watched_changed() OWNER TO portico;
CREATE FUNCTION portico_identity.drain(lease_node text, lease_duration interval, lease_applied bigint, OUT epoch bigint, OUT head bigint, OUT moved bigint, OUT lag interval, OUT holders text[], OUT time_left interval[]) RETURNS record
    LANGUAGE plpgsql
    AS $$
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
ALTER FUNCTION portico_identity.drain(lease_node text, lease_duration interval, lease_applied bigint, OUT epoch bigint, OUT head bigint, OUT moved bigint, OUT lag interval, OUT holders text[], OUT time_left interval[]) OWNER TO portico;
CREATE FUNCTION portico_identity.log_epoch() RETURNS bigint
    LANGUAGE sql STABLE
    RETURN ((EXTRACT(epoch FROM pg_postmaster_start_time()) * (1000000)::numeric))::bigint;
ALTER FUNCTION portico_identity.log_epoch() OWNER TO portico;
CREATE FUNCTION portico_identity.move_outbox(head bigint, OUT moved bigint, OUT lag interval) RETURNS record
    LANGUAGE plpgsql
    AS $$
declare
    flooded text[];
begin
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
ALTER FUNCTION portico_identity.move_outbox(head bigint, OUT moved bigint, OUT lag interval) OWNER TO portico;
CREATE FUNCTION portico_identity.queue_event_purge() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'portico_identity', 'pg_temp'
    AS $$
begin
    insert into event_purge values (old.id, old.name) on conflict do nothing;
    return null;
end
$$;
ALTER FUNCTION portico_identity.queue_event_purge() OWNER TO portico;
CREATE FUNCTION portico_shared.wake_feed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
    perform pg_notify('portico_outbox', '');
    return null;
end
$$;
ALTER FUNCTION portico_shared.wake_feed() OWNER TO portico;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE club.member (
    id integer NOT NULL,
    name text,
    pw text,
    role text
);
ALTER TABLE club.member OWNER TO portico_b_92f5a5800838ea6611a64e6f;
CREATE SEQUENCE club.member_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE club.member_id_seq OWNER TO portico_b_92f5a5800838ea6611a64e6f;
ALTER SEQUENCE club.member_id_seq OWNED BY club.member.id;
CREATE TABLE club.mtg_config (
    auth_scheme text NOT NULL,
    auth_query text NOT NULL,
    password_query text DEFAULT 'select pass_word from usr where user_name=$user'::text,
    CONSTRAINT mtg_config_auth_scheme_check CHECK ((auth_scheme = ANY (ARRAY['Basic'::text, 'Bearer'::text])))
);
ALTER TABLE club.mtg_config OWNER TO portico_b_92f5a5800838ea6611a64e6f;
CREATE TABLE club.note (
    id integer NOT NULL,
    body text
);
ALTER TABLE club.note OWNER TO portico_b_92f5a5800838ea6611a64e6f;
CREATE SEQUENCE club.note_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE club.note_id_seq OWNER TO portico_b_92f5a5800838ea6611a64e6f;
ALTER SEQUENCE club.note_id_seq OWNED BY club.note.id;
CREATE TABLE club.usr (
    user_id bigint NOT NULL,
    user_name text NOT NULL,
    pass_word text,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE club.usr OWNER TO portico_b_92f5a5800838ea6611a64e6f;
CREATE TABLE club.usr_role (
    id bigint NOT NULL,
    role_name text NOT NULL,
    user_id bigint NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE club.usr_role OWNER TO portico_b_92f5a5800838ea6611a64e6f;
ALTER TABLE club.usr_role ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME club.usr_role_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE club.usr ALTER COLUMN user_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME club.usr_user_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_identity.account (
    name text NOT NULL,
    password text NOT NULL,
    operator boolean NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_identity.account OWNER TO portico;
CREATE TABLE portico_identity.account_backend (
    account text NOT NULL,
    backend_id text NOT NULL
);
ALTER TABLE portico_identity.account_backend OWNER TO portico;
CREATE TABLE portico_identity.api_key (
    id text NOT NULL,
    digest bytea NOT NULL,
    backend_id text,
    name text NOT NULL,
    created_by text DEFAULT ''::text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_identity.api_key OWNER TO portico;
CREATE TABLE portico_identity.backend (
    id text NOT NULL,
    name text NOT NULL,
    state text NOT NULL,
    password bytea NOT NULL,
    stamp_key bytea NOT NULL,
    suspended boolean DEFAULT false NOT NULL,
    settings jsonb DEFAULT '{}'::jsonb NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    deleted_at timestamp with time zone,
    CONSTRAINT backend_state_check CHECK ((state = ANY (ARRAY['creating'::text, 'ready'::text, 'deleting'::text, 'deleted'::text])))
);
ALTER TABLE portico_identity.backend OWNER TO portico;
CREATE TABLE portico_identity.change_log (
    seq bigint NOT NULL,
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    backend_id text NOT NULL,
    backend text NOT NULL,
    type text NOT NULL,
    keys text[] NOT NULL,
    data jsonb NOT NULL,
    actor text NOT NULL,
    at timestamp with time zone NOT NULL
);
ALTER TABLE portico_identity.change_log OWNER TO portico;
CREATE TABLE portico_identity.command (
    backend_id text NOT NULL,
    id text NOT NULL,
    digest text NOT NULL,
    reason text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_identity.command OWNER TO portico;
CREATE TABLE portico_identity.command_queue (
    backend_id text NOT NULL,
    ticket text DEFAULT ''::text NOT NULL,
    held_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    done_seq bigint DEFAULT 0 NOT NULL,
    done_nanos bigint DEFAULT 0 NOT NULL,
    unsettled jsonb DEFAULT '[]'::jsonb NOT NULL
);
ALTER TABLE portico_identity.command_queue OWNER TO portico;
CREATE TABLE portico_identity.console_session (
    digest bytea NOT NULL,
    account text,
    key_digest bytea,
    link boolean DEFAULT false NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT console_session_check CHECK (((account IS NULL) <> (key_digest IS NULL)))
);
ALTER TABLE portico_identity.console_session OWNER TO portico;
CREATE TABLE portico_identity.event_cursor (
    single boolean DEFAULT true NOT NULL,
    seq bigint DEFAULT 0 NOT NULL,
    holder text DEFAULT ''::text NOT NULL,
    held_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    CONSTRAINT event_cursor_single_check CHECK (single)
);
ALTER TABLE portico_identity.event_cursor OWNER TO portico;
CREATE TABLE portico_identity.event_position (
    backend_id text NOT NULL,
    "position" bigint NOT NULL
);
ALTER TABLE portico_identity.event_position OWNER TO portico;
CREATE TABLE portico_identity.event_purge (
    backend_id text NOT NULL,
    backend text NOT NULL
);
ALTER TABLE portico_identity.event_purge OWNER TO portico;
CREATE TABLE portico_identity.key_change (
    backend_id text NOT NULL,
    key text NOT NULL,
    epoch bigint NOT NULL,
    seq bigint NOT NULL
);
ALTER TABLE portico_identity.key_change OWNER TO portico;
CREATE TABLE portico_identity.lease (
    node text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    applied_seq bigint NOT NULL
);
ALTER TABLE portico_identity.lease OWNER TO portico;
CREATE TABLE portico_identity.listed_role (
    backend_id text NOT NULL,
    folded text NOT NULL,
    name text NOT NULL
);
ALTER TABLE portico_identity.listed_role OWNER TO portico;
CREATE TABLE portico_identity.log_head (
    single boolean DEFAULT true NOT NULL,
    seq bigint NOT NULL,
    CONSTRAINT log_head_single_check CHECK (single)
);
ALTER TABLE portico_identity.log_head OWNER TO portico;
CREATE TABLE portico_identity.schema_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_identity.schema_version OWNER TO portico;
ALTER TABLE portico_identity.schema_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME portico_identity.schema_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_identity.sign_in_failure (
    key bytea NOT NULL,
    failures integer NOT NULL,
    ends_at timestamp with time zone NOT NULL
);
ALTER TABLE portico_identity.sign_in_failure OWNER TO portico;
CREATE TABLE portico_resource.deploy_lock (
    backend_id text NOT NULL
);
ALTER TABLE portico_resource.deploy_lock OWNER TO portico;
CREATE TABLE portico_resource.migration (
    backend_id text NOT NULL,
    name text NOT NULL,
    digest bytea NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_resource.migration OWNER TO portico;
CREATE TABLE portico_resource.property (
    backend_id text NOT NULL,
    name text NOT NULL,
    sealed bytea NOT NULL
);
ALTER TABLE portico_resource.property OWNER TO portico;
CREATE TABLE portico_resource.request_error (
    id text NOT NULL,
    backend_id text NOT NULL,
    at timestamp with time zone NOT NULL,
    request text NOT NULL,
    detail text NOT NULL
);
ALTER TABLE portico_resource.request_error OWNER TO portico;
CREATE TABLE portico_resource.resource (
    backend_id text NOT NULL,
    name text NOT NULL,
    version text NOT NULL,
    file_name text NOT NULL,
    content bytea NOT NULL,
    deployed_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_resource.resource OWNER TO portico;
CREATE TABLE portico_resource.schema_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_resource.schema_version OWNER TO portico;
ALTER TABLE portico_resource.schema_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME portico_resource.schema_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_resource.staged_file (
    deploy_id text NOT NULL,
    backend_id text NOT NULL,
    name text NOT NULL,
    version text,
    file_name text NOT NULL,
    content bytea NOT NULL,
    actor text NOT NULL,
    staged_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_resource.staged_file OWNER TO portico;
CREATE TABLE portico_resource.traffic (
    backend_id text NOT NULL,
    hour timestamp with time zone NOT NULL,
    backend text NOT NULL,
    requests bigint NOT NULL,
    limited bigint NOT NULL,
    answer_bytes bigint NOT NULL
);
ALTER TABLE portico_resource.traffic OWNER TO portico;
CREATE TABLE portico_shared.migration_lock (
);
ALTER TABLE portico_shared.migration_lock OWNER TO portico;
CREATE TABLE portico_shared.outbox (
    id bigint NOT NULL,
    xact xid8 DEFAULT pg_current_xact_id() NOT NULL,
    ordinal integer,
    backend_id text NOT NULL,
    type text NOT NULL,
    keys text[] NOT NULL,
    data jsonb NOT NULL,
    actor text NOT NULL,
    at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='1000', vacuum_truncate='false');
ALTER TABLE portico_shared.outbox OWNER TO portico;
ALTER TABLE portico_shared.outbox ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME portico_shared.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_shared.schema_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_shared.schema_version OWNER TO portico;
ALTER TABLE portico_shared.schema_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME portico_shared.schema_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_token.refresh_family (
    id bytea NOT NULL,
    backend_id text NOT NULL,
    login text NOT NULL,
    subject text NOT NULL,
    stamp text NOT NULL,
    scope text[],
    client text NOT NULL,
    chain jsonb NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE portico_token.refresh_family OWNER TO portico;
CREATE TABLE portico_token.revocation_list (
    backend_id text NOT NULL,
    version bigint NOT NULL
);
ALTER TABLE portico_token.revocation_list OWNER TO portico;
CREATE TABLE portico_token.schema_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE portico_token.schema_version OWNER TO portico;
ALTER TABLE portico_token.schema_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME portico_token.schema_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE portico_token.signing_key (
    kid text NOT NULL,
    backend_id text NOT NULL,
    algorithm text NOT NULL,
    sealed bytea NOT NULL,
    current boolean NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    replaced_at timestamp with time zone
);
ALTER TABLE portico_token.signing_key OWNER TO portico;
CREATE TABLE portico_token.token (
    jti uuid NOT NULL,
    backend_id text NOT NULL,
    login text NOT NULL,
    subject text NOT NULL,
    roles text[] NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    revoked boolean DEFAULT false NOT NULL,
    kid text,
    family bytea
);
ALTER TABLE portico_token.token OWNER TO portico;
CREATE TABLE shop.member (
    id integer NOT NULL,
    name text,
    pw text,
    role text
);
ALTER TABLE shop.member OWNER TO portico_b_a1077d23309ed854b49a74d5;
CREATE SEQUENCE shop.member_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE shop.member_id_seq OWNER TO portico_b_a1077d23309ed854b49a74d5;
ALTER SEQUENCE shop.member_id_seq OWNED BY shop.member.id;
CREATE TABLE shop.mtg_config (
    auth_scheme text NOT NULL,
    auth_query text NOT NULL,
    password_query text DEFAULT 'select pass_word from usr where user_name=$user'::text,
    CONSTRAINT mtg_config_auth_scheme_check CHECK ((auth_scheme = ANY (ARRAY['Basic'::text, 'Bearer'::text])))
);
ALTER TABLE shop.mtg_config OWNER TO portico_b_a1077d23309ed854b49a74d5;
CREATE TABLE shop.note (
    id integer NOT NULL,
    body text
);
ALTER TABLE shop.note OWNER TO portico_b_a1077d23309ed854b49a74d5;
CREATE SEQUENCE shop.note_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE shop.note_id_seq OWNER TO portico_b_a1077d23309ed854b49a74d5;
ALTER SEQUENCE shop.note_id_seq OWNED BY shop.note.id;
CREATE TABLE shop.usr (
    user_id bigint NOT NULL,
    user_name text NOT NULL,
    pass_word text,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE shop.usr OWNER TO portico_b_a1077d23309ed854b49a74d5;
CREATE TABLE shop.usr_role (
    id bigint NOT NULL,
    role_name text NOT NULL,
    user_id bigint NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE shop.usr_role OWNER TO portico_b_a1077d23309ed854b49a74d5;
ALTER TABLE shop.usr_role ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME shop.usr_role_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE shop.usr ALTER COLUMN user_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME shop.usr_user_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE ONLY club.member ALTER COLUMN id SET DEFAULT nextval('club.member_id_seq'::regclass);
ALTER TABLE ONLY club.note ALTER COLUMN id SET DEFAULT nextval('club.note_id_seq'::regclass);
ALTER TABLE ONLY shop.member ALTER COLUMN id SET DEFAULT nextval('shop.member_id_seq'::regclass);
ALTER TABLE ONLY shop.note ALTER COLUMN id SET DEFAULT nextval('shop.note_id_seq'::regclass);
INSERT INTO club.member VALUES (1, 'eve', '710914450f935be2b55c4a1dbef7aedd', 'baz');
INSERT INTO club.mtg_config VALUES ('Basic', 'select r.user_id,r.role_name from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass', 'select pass_word from usr where user_name=$user');
INSERT INTO club.mtg_config VALUES ('Bearer', 'select id, role from member where name = $user and pw = md5($pass)', 'select pass_word from usr where user_name=$user');
INSERT INTO club.note VALUES (1, 'café');
INSERT INTO portico_identity.account VALUES ('shop@example.com', '$2a$04$DH5s3t8K4OWclL5YAMIUeOzKr06Z93lkqrEQAuV9Af4TpjvOYrbY2', false, '2026-12-23 06:49:34.911313+00');
INSERT INTO portico_identity.account_backend VALUES ('shop@example.com', 'a1077d23309ed854b49a74d5');
INSERT INTO portico_identity.api_key VALUES ('first', '\xf657cd9734cfd5a0a1e842726dd3e1e793cd51c5e376cd1cbcd1dafb7c46ecb6', NULL, '--admin-key', '', '2026-12-23 06:49:32.717445+00');
INSERT INTO portico_identity.api_key VALUES ('qzrzqcktc2ck', '\xf04b9eb1b803f80a3a562d833267c66fb47540306564c464ebdba30e5ef59180', NULL, '', 'key:first', '2026-12-23 06:49:34.96288+00');
INSERT INTO portico_identity.api_key VALUES ('tgaeti7s7n4j', '\x37dce2a31c1f439b96c60980069bc3eec44a9fa81e1a735667daf98ec8a3af4f', 'a1077d23309ed854b49a74d5', '', 'key:first', '2026-12-23 06:49:34.999481+00');
INSERT INTO portico_identity.backend VALUES ('92f5a5800838ea6611a64e6f', 'club', 'ready', '\x0197bdc7e2d9e0595d28758353ccd5494099f2296654ba247bd0e8a7fd097e9706dbe71ef4068fda2ef5e73eff87c17048f25e77e1f6c7b17af002706ca5d12d0ebf3c51438494f463fe7bf04fe877ac919a45ddce139789ecb969aba4', '\x0146018971852021e9e31b50a306d44d02a61bc6734f284eb94c82f5bfac1114b4035cbd54b0e82c195611995fc784a7eca63b745da2281f46ad61af45', false, '{"token_ttl": "3650d", "audit_retention": "3650d", "refresh_token_ttl": "3650d"}', '2026-12-23 06:49:33.13099+00', NULL);
INSERT INTO portico_identity.backend VALUES ('a1077d23309ed854b49a74d5', 'shop', 'ready', '\x017c54f3024cae9cd50822a8e6c5caeeff705c926ee612dd25a2683d9a9236a936d66ec2b1eb5f4ca3af36cc23cefb1da29e70c3c033349512c04103afcc9302a52ff09cf74d145521a25f3506111aed6e53a3333c419b96985bcfa217', '\x018bce3316d275328f1320ee60852afe3b92d11b4011bcf279d50e3e184ad6f2fde1e203512ac5e230fac364c6111decf2e79f5e7b1cb19677c15efe22', false, '{"token_ttl": "3650d", "signing_alg": "ES256", "audit_retention": "3650d", "refresh_token_ttl": "3650d"}', '2026-12-23 06:49:32.819838+00', NULL);
INSERT INTO portico_identity.change_log VALUES (1, '93f8a7f9-c06a-452a-b849-7aa2a61a5e79', 'a1077d23309ed854b49a74d5', 'shop', 'backend.created', '{}', '{}', 'key:first', '2026-12-23 06:49:32.85398+00');
INSERT INTO portico_identity.change_log VALUES (2, '93295d9e-be2d-42c3-ab46-affeb9f57db4', 'a1077d23309ed854b49a74d5', 'shop', 'schema.changed', '{*schema}', '{}', 'key:first', '2026-12-23 06:49:32.929812+00');
INSERT INTO portico_identity.change_log VALUES (3, '4024f03d-3e02-43d4-9c8e-784d02f693c0', 'a1077d23309ed854b49a74d5', 'shop', 'resource.deployed', '{}', '{"resources": ["note", "whoami"]}', 'key:first', '2026-12-23 06:49:32.932059+00');
INSERT INTO portico_identity.change_log VALUES (4, '344f52ec-d38f-45b1-9374-6e0e096862da', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "token_ttl"}', 'key:first', '2026-12-23 06:49:32.99483+00');
INSERT INTO portico_identity.change_log VALUES (5, '8b045e63-d6cf-4ca9-8929-7dc7db9046f8', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "refresh_token_ttl"}', 'key:first', '2026-12-23 06:49:33.042302+00');
INSERT INTO portico_identity.change_log VALUES (6, '9a8de35b-54ec-4de0-b6f2-4f678b17a0c3', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "audit_retention"}', 'key:first', '2026-12-23 06:49:33.085751+00');
INSERT INTO portico_identity.change_log VALUES (7, '72d65e20-04b8-4ff6-9dbc-4544bc85bef3', '92f5a5800838ea6611a64e6f', 'club', 'backend.created', '{}', '{}', 'key:first', '2026-12-23 06:49:33.1739+00');
INSERT INTO portico_identity.change_log VALUES (8, '8643f4f4-759c-4c1c-961a-139a03eae9ed', '92f5a5800838ea6611a64e6f', 'club', 'schema.changed', '{*schema}', '{}', 'key:first', '2026-12-23 06:49:33.235746+00');
INSERT INTO portico_identity.change_log VALUES (9, 'e9cdc7d5-2a08-433c-b3b4-4bc0ea7edbf5', '92f5a5800838ea6611a64e6f', 'club', 'resource.deployed', '{}', '{"resources": ["note", "whoami"]}', 'key:first', '2026-12-23 06:49:33.237899+00');
INSERT INTO portico_identity.change_log VALUES (10, 'cd0d50bf-b818-42a4-9bff-298725e629df', '92f5a5800838ea6611a64e6f', 'club', 'config.changed', '{}', '{"key": "token_ttl"}', 'key:first', '2026-12-23 06:49:33.298331+00');
INSERT INTO portico_identity.change_log VALUES (11, 'd5497b46-79a4-434b-b5e1-13ab809c12b1', '92f5a5800838ea6611a64e6f', 'club', 'config.changed', '{}', '{"key": "refresh_token_ttl"}', 'key:first', '2026-12-23 06:49:33.34355+00');
INSERT INTO portico_identity.change_log VALUES (12, '42377dff-f01f-4a47-997d-3e77c542b640', '92f5a5800838ea6611a64e6f', 'club', 'config.changed', '{}', '{"key": "audit_retention"}', 'key:first', '2026-12-23 06:49:33.388936+00');
INSERT INTO portico_identity.change_log VALUES (13, 'e8f7e573-af8d-487d-b783-cf2a9d3516b6', 'a1077d23309ed854b49a74d5', 'shop', 'user.created', '{=1,=ada,*usr}', '{"sub": "1", "user": "ada"}', 'key:first', '2026-12-23 06:49:33.521198+00');
INSERT INTO portico_identity.change_log VALUES (14, '919c6c60-4070-4eb0-ab90-4f16a0619104', 'a1077d23309ed854b49a74d5', 'shop', 'role.granted', '{=1,=ada,*usr}', '{"sub": "1", "role": "baz", "user": "ada"}', 'key:first', '2026-12-23 06:49:33.569016+00');
INSERT INTO portico_identity.change_log VALUES (15, '488c06b0-6d14-43ed-a8e0-cf528e7c87c7', 'a1077d23309ed854b49a74d5', 'shop', 'user.changed', '{=1,=ada,*usr,=ada}', '{"sub": "1", "user": "ada"}', 'key:first', '2026-12-23 06:49:33.789767+00');
INSERT INTO portico_identity.change_log VALUES (16, '159d1ca8-6f0e-4848-bbba-e7eb49904a67', 'a1077d23309ed854b49a74d5', 'shop', 'user.created', '{=2,=bob,*usr}', '{"sub": "2", "user": "bob"}', 'key:first', '2026-12-23 06:49:34.008164+00');
INSERT INTO portico_identity.change_log VALUES (17, 'bc56f5d6-4c2a-4fbd-999f-c717c8c92b3c', 'a1077d23309ed854b49a74d5', 'shop', 'user.created', '{=3,=zoë,*usr}', '{"sub": "3", "user": "zoë"}', 'key:first', '2026-12-23 06:49:34.008248+00');
INSERT INTO portico_identity.change_log VALUES (18, '36617925-bea0-4a7f-875c-0e1083591a0e', 'a1077d23309ed854b49a74d5', 'shop', 'role.granted', '{=2,=bob,*usr}', '{"sub": "2", "role": "baz", "user": "bob"}', 'key:first', '2026-12-23 06:49:34.011282+00');
INSERT INTO portico_identity.change_log VALUES (19, '2d24fdea-9938-4b77-bfb4-a1d6bfbf4c75', 'a1077d23309ed854b49a74d5', 'shop', 'role.granted', '{=3,=zoë,*usr}', '{"sub": "3", "role": "BAZ", "user": "zoë"}', 'key:first', '2026-12-23 06:49:34.011322+00');
INSERT INTO portico_identity.change_log VALUES (20, '22fa3bcf-4dfb-4af3-9b55-e7adabf3023c', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "signing_alg"}', 'key:first', '2026-12-23 06:49:34.05337+00');
INSERT INTO portico_identity.change_log VALUES (21, 'e9056513-4c10-4f6d-bd5e-5ef1ecff9f92', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "signing_alg"}', 'key:first', '2026-12-23 06:49:34.157471+00');
INSERT INTO portico_identity.change_log VALUES (22, 'f934df62-9dbe-469e-a8fc-4d0f3ddb0dbb', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "signing_alg"}', 'key:first', '2026-12-23 06:49:34.409999+00');
INSERT INTO portico_identity.change_log VALUES (23, '893eb42f-ae43-4144-a435-1e992ac25947', 'a1077d23309ed854b49a74d5', 'shop', 'token.revoked', '{jti:7c73a9c4-8276-4380-9c64-896901569ba3}', '{"jti": "7c73a9c4-8276-4380-9c64-896901569ba3", "sub": "1", "user": "ada"}', 'key:first', '2026-12-23 06:49:34.579323+00');
INSERT INTO portico_identity.change_log VALUES (24, '69deb9b7-8ee4-41b6-82b9-a2878f707b4c', '92f5a5800838ea6611a64e6f', 'club', 'config.changed', '{*query:bearer}', '{"key": "bearer_query"}', 'key:first', '2026-12-23 06:49:34.790937+00');
INSERT INTO portico_identity.change_log VALUES (25, '43bf5fb1-f9e0-4c56-a157-98f603af3183', 'a1077d23309ed854b49a74d5', 'shop', 'config.changed', '{}', '{"key": "{{partner}}"}', 'key:first', '2026-12-23 06:49:34.844969+00');
INSERT INTO portico_identity.change_log VALUES (26, 'd0ac74c0-52fd-47cd-8abc-947bd15a12a6', 'a1077d23309ed854b49a74d5', 'shop', 'role.granted', '{=1,=ada,*usr}', '{"sub": "1", "role": "buyer", "user": "ada"}', 'command:order-1', '2026-12-23 06:49:34.861034+00');
INSERT INTO portico_identity.change_log VALUES (27, 'b8dd8e38-8745-4b19-9b58-c7ad137d5290', 'a1077d23309ed854b49a74d5', 'shop', 'command.applied', '{}', '{"role": "buyer", "user": "ada", "command_id": "order-1", "command_seq": 1}', 'command:order-1', '2026-12-23 06:49:34.867212+00');
INSERT INTO portico_identity.change_log VALUES (28, '7e727b9e-5dcd-4861-88f5-e8a9a90a8371', 'a1077d23309ed854b49a74d5', 'shop', 'owner.added', '{}', '{"key": "shop@example.com"}', 'key:first', '2026-12-23 06:49:34.913793+00');
INSERT INTO portico_identity.change_log VALUES (29, '78d86b62-a5bc-4ef3-8e51-95b952e95248', 'a1077d23309ed854b49a74d5', 'shop', 'api_key.created', '{}', '{"key": "tgaeti7s7n4j"}', 'key:first', '2026-12-23 06:49:35.000135+00');
INSERT INTO portico_identity.command VALUES ('a1077d23309ed854b49a74d5', 'order-1', '7e8c6f059302cb734837766f2bc670fa', '', '2026-12-23 06:49:34.859111+00');
INSERT INTO portico_identity.command_queue VALUES ('a1077d23309ed854b49a74d5', 'XLX3YTF7S6QIEE3WMTNIY5RC3V', '2026-12-23 06:49:34.871347+00', 0, 1, 1798008574853522943, '[]');
INSERT INTO portico_identity.console_session VALUES ('\xa6d8d51971d97093737b605d9065ec49d7e51c6c853169c95b192c20842786d4', 'shop@example.com', NULL, false, '2026-12-23 18:49:34.924436+00');
INSERT INTO portico_identity.event_cursor VALUES (true, 29, 'RP77FTIGIAQIXJQJLZ4D76RYE3', '-infinity');
INSERT INTO portico_identity.event_position VALUES ('92f5a5800838ea6611a64e6f', 5);
INSERT INTO portico_identity.event_position VALUES ('a1077d23309ed854b49a74d5', 18);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=2', 1798008572388302, 18);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=3', 1798008572388302, 19);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=zoë', 1798008572388302, 19);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=bob', 1798008572388302, 18);
INSERT INTO portico_identity.key_change VALUES ('92f5a5800838ea6611a64e6f', '*query:bearer', 1798008572388302, 24);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=1', 1798008572388302, 26);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '=ada', 1798008572388302, 26);
INSERT INTO portico_identity.key_change VALUES ('a1077d23309ed854b49a74d5', '*usr', 1798008572388302, 26);
INSERT INTO portico_identity.log_head VALUES (true, 29);
INSERT INTO portico_identity.schema_version VALUES (1, 0, true, '2026-12-23 06:49:32.661683');
INSERT INTO portico_identity.schema_version VALUES (2, 1, true, '2026-12-23 06:49:32.666247');
INSERT INTO portico_identity.sign_in_failure VALUES ('\x12ca17b49af2289436f303e0166030a21e525d266e209267433801a8fd4071a0', 0, '2026-12-23 06:54:34.919519+00');
INSERT INTO portico_identity.sign_in_failure VALUES ('\xf9a970a0816284a9c4e60d5e0f9e1d3960d134d12e0b896dd943e8d2f247b5c4', 0, '2026-12-23 06:54:34.919519+00');
INSERT INTO portico_resource.deploy_lock VALUES ('a1077d23309ed854b49a74d5');
INSERT INTO portico_resource.deploy_lock VALUES ('92f5a5800838ea6611a64e6f');
INSERT INTO portico_resource.migration VALUES ('a1077d23309ed854b49a74d5', '001.sql', '\x947b1cdd96ac2807103c143269690be7e7e48c4fa63d5d5581b2a2d3520057e7', '2026-12-23 06:49:32.922868+00');
INSERT INTO portico_resource.migration VALUES ('92f5a5800838ea6611a64e6f', '001.sql', '\x947b1cdd96ac2807103c143269690be7e7e48c4fa63d5d5581b2a2d3520057e7', '2026-12-23 06:49:33.22907+00');
INSERT INTO portico_resource.property VALUES ('a1077d23309ed854b49a74d5', 'partner', '\x01d1e31aa4414dd43e73537778ab7ca824b5a0d673407f71e1af1b1fee90c17c96b18ae851de');
INSERT INTO portico_resource.resource VALUES ('a1077d23309ed854b49a74d5', 'note', '1.0', 'note.xml', '\x3c5265736f7572636520786d6c6e733d22687474703a2f2f786d6c2e6d6574616d75672e6e65742f7265736f757263652f312e302220763d22312e302220617574683d2262617a223e3c52657175657374206d6574686f643d22474554223e3c53716c2069643d226e6f746573223e73656c6563742069642c20626f64792066726f6d206e6f74653c2f53716c3e3c2f526571756573743e3c2f5265736f757263653e', '2026-12-23 06:49:32.922868+00');
INSERT INTO portico_resource.resource VALUES ('a1077d23309ed854b49a74d5', 'whoami', '1.0', 'whoami.xml', '\x3c5265736f7572636520786d6c6e733d22687474703a2f2f786d6c2e6d6574616d75672e6e65742f7265736f757263652f312e302220763d22312e302220617574683d2262617a223e3c52657175657374206d6574686f643d22474554223e3c546578742069643d22756964223e247569643c2f546578743e3c2f526571756573743e3c2f5265736f757263653e', '2026-12-23 06:49:32.922868+00');
INSERT INTO portico_resource.resource VALUES ('92f5a5800838ea6611a64e6f', 'note', '1.0', 'note.xml', '\x3c5265736f7572636520786d6c6e733d22687474703a2f2f786d6c2e6d6574616d75672e6e65742f7265736f757263652f312e302220763d22312e302220617574683d2262617a223e3c52657175657374206d6574686f643d22474554223e3c53716c2069643d226e6f746573223e73656c6563742069642c20626f64792066726f6d206e6f74653c2f53716c3e3c2f526571756573743e3c2f5265736f757263653e', '2026-12-23 06:49:33.22907+00');
INSERT INTO portico_resource.resource VALUES ('92f5a5800838ea6611a64e6f', 'whoami', '1.0', 'whoami.xml', '\x3c5265736f7572636520786d6c6e733d22687474703a2f2f786d6c2e6d6574616d75672e6e65742f7265736f757263652f312e302220763d22312e302220617574683d2262617a223e3c52657175657374206d6574686f643d22474554223e3c546578742069643d22756964223e247569643c2f546578743e3c2f526571756573743e3c2f5265736f757263653e', '2026-12-23 06:49:33.22907+00');
INSERT INTO portico_resource.schema_version VALUES (1, 0, true, '2026-12-23 06:49:32.728961');
INSERT INTO portico_resource.schema_version VALUES (2, 1, true, '2026-12-23 06:49:32.733633');
INSERT INTO portico_shared.schema_version VALUES (1, 0, true, '2026-12-23 06:49:32.588019');
INSERT INTO portico_shared.schema_version VALUES (2, 1, true, '2026-12-23 06:49:32.600059');
INSERT INTO portico_token.refresh_family VALUES ('\x1924632d87fe03d0bc39bef9f2f7d237f4eae72098fdc233a60c0c2453070f52', 'a1077d23309ed854b49a74d5', 'bob', '2', 'Mv2DWGhFg8ATDqk6z1SvGQ', NULL, '', '{"live": "pnrCy/zfKuy6McamCiJLmtfOXvhHgtr6Jd35MuppQgE=", "spent": [{"at": "2026-12-23T06:49:34.689258Z", "salt": "SLHDIAEJUYYN2CHSMDRIAQ4NRL", "digest": "rZToysvJShM28Ea8XZXvGtq6tnGIVA6Oe+x63m1A2h0="}]}', '2026-12-23 06:49:34.688651+00', '2036-12-20 06:49:34.688651+00');
INSERT INTO portico_token.revocation_list VALUES ('a1077d23309ed854b49a74d5', 3772250365279987);
INSERT INTO portico_token.schema_version VALUES (1, 0, true, '2026-12-23 06:49:32.620471');
INSERT INTO portico_token.schema_version VALUES (2, 1, true, '2026-12-23 06:49:32.626853');
INSERT INTO portico_token.signing_key VALUES ('ruecxinfwcwtgwle', 'a1077d23309ed854b49a74d5', 'HS256', '\x016a8aebfea47f8d84f31c435ca86d792bc65e2ee22fa923fd9510020db8709f2211f6a282267945a1fc88268c0fb26d892f9b37f9354b794f298735e7', true, '2026-12-23 06:49:33.584061+00', NULL);
INSERT INTO portico_token.signing_key VALUES ('2vlm2obostj7v7wl', 'a1077d23309ed854b49a74d5', 'RS256', '\x01aa98cb155dd861f71ea642e253caf79562084c2d79e0f5265ea00084ee57547730e4b7c1cd2e4ee7c253e02331e5d7e7f67de3534e34f07c9bab2f88fa7cd5f584bd37788d2dc80c7254104b75adec16043b333643b8dd1387baadb0d4bd1e7a5dc09fc7e52cd09c17b95d59569ec06fe723758367a9db2976ca81e076a789200f4df0a9c72493fbae9119ede604c9f788cacdb0e08626ed11c6072546505a23a57f6c6c0c24c1e5ecb1a337d4b3adb195f68c51841e64ccad5c82275ddc2db49bd1916fa4bcbf3851b78d0f2b6b2eaa0fd0b9be0c94b84359e7752a5533764bdc5721aaa60708523c3dd79f1ebde414876f49a9f601661e57928d168915467143f62aadcef4317cae8f831b86f446cd3399618e7f7c61c92bc8e747bf7e42bfbfb7907264dae9d6b7493316ab5acc1d5e2e9606b2e71ca10e1b256ef6fb036b223c2e185f20c321c1c227f4afe67398305566a4808a1d20e02cbbb7fbb9564cb06dbf6ccefbb3f50f9012284316b913b28a32f58fb12829c1aa64bba9b251cca8fd596a0dd318685cbeaa771ce53464255dd3f30e2a84b608219e2dddc0aedce544c271b9704257ea62e20415e419d1f74fbc0b45c77f51225e809b61ac4976af7f2b84fd6c68bd00d783f0dedae7a39c48e71d0484dbd807f6c2e51ececc0c8b39e0f1b52d2a728f9aa9cb0054e2c89e586150fe921e43456adf13317ffdf5e231c3288ab9d25fafaaecb9f7a5c2285817daec4cdedd0527e8519373677f6e3e7cf2a2574de9db63fc0b4c09cbfd7a275849d6092f13dab9e06466aa57d5066549f3fa62f2eea3cde57701823139f4e3d0ac72c3ddcdf282c042ce39c01008fca947c60a31022bc8f0fbe00b8887681859a74262ff82436056a472c8192d9e40790032d20a9888d9a0e0d34deb2aa5364b2174b6d533b515df5461977862c88dd95141c2553f6530ed445394379fcae17a88c03d98106bc97aad038bee130ce992f493d7e4ae1ab5fc6abbed5f75201914d26f7e49d09dee5c5dd834536cc5be260ba0f9209f6299deff7df5e3fe606e99da2407872d391cd34855fed8995202036fd94f024fc7e3b7c3faa9d1d46a3a95049a871d3e327df7fdee1d7847c13489fbff6ec94076654635ff9abe343f65053cd34d09c6f54aaea51a484535da934fb323b74f71eb51794ac62d4e51467297a897d66a59c49dc498bd4fc95af4fc70bcd52727f2324e0ed138ba736fbcce6159c2e109c8d640d4cf7aa6ed8f766062dafe51bd94ddc64bc8b2579989467f04b4bfb0af6b80636f67505633741bbf98521ed6a6be5811414ba8d577e08b18d00d01a3793ac998a94e43f6c7efaee040dc2ef1e35ef83d1ee022f81be0cb39dc0e6a218b361bb21764f3ffcc37bed5f2f19d8a93b9c8be39025e1aba09a3a7b02bc841360f28e127f37db156b63625c675c7c7727c27e81d6615747f192934baf6d709b0e02c714b75f06931358deb0a4e04cac3b48f5b1801e8d0b218b5e29dafdf28b3b1d562a4c3212b3723914ea6aefd5429a0bff6cdd74f560a435efd5fb17da5b99d28c0a5698fe7b57560fd1f9d9cfbf95fbbd4bdc3811ea532b163c2db87f0b768f71b867180057a46cac9faa503f1f8476ab9711cd4df5d44d76a1a23ad94d880bf9670f0ced629a7758b4d723706a761d36dc78ed58f0ea68888e990ec3bd3de1e2d918db396a79facc076e0976d7b7fd3291b934ea0262d72ebc5f09bc61b7a1494d2cbd63f7765', true, '2026-12-23 06:49:34.305457+00', NULL);
INSERT INTO portico_token.signing_key VALUES ('oq4j73ug2eioi4pf', 'a1077d23309ed854b49a74d5', 'ES256', '\x01f4cbfd5a753b32845f952b8e44e0aa5b9f3b66845dcdad15a8999d71ee8da15d1eebba1476bc1562ad1945eaefb99c56c908195a3fa1eab6ee853a3ea4aca762ab3b2e66ce2d796c02141404ceebd593f94153a20ac542c4bea3dc2b7631f4153ca8910497e85b04ea49552a95856f2a1b2b1875ec91cb3a4e673c04a2f53c4d46c01b62a29635b9d4b1ff0c133b1f71e074450a0218ee52f27d514bdd172b1799a16a8386f6', true, '2026-12-23 06:49:34.421144+00', NULL);
INSERT INTO portico_token.signing_key VALUES ('iqgcxrjj7ddco443', '92f5a5800838ea6611a64e6f', 'HS256', '\x01aaeef156823df43e1df1ddfe07dac35cfa65df2d6ade77efb9d369f86ddb42bde98ab8b38030149632a98e52b25844b650f401b228487866563b8ce1', true, '2026-12-23 06:49:34.802629+00', NULL);
INSERT INTO portico_token.token VALUES ('c8347ef3-0ed6-4d9b-9ce9-abb9424d9eee', 'a1077d23309ed854b49a74d5', 'ada', '1', '{baz}', '2026-12-23 06:49:33.670474+00', '2036-12-20 06:49:33+00', false, 'ruecxinfwcwtgwle', NULL);
INSERT INTO portico_token.token VALUES ('86db9b59-8f59-4fd8-9adc-f419e63bc7a4', 'a1077d23309ed854b49a74d5', 'ada', '1', '{baz}', '2026-12-23 06:49:34.11894+00', '2036-12-20 06:49:34+00', false, 'ruecxinfwcwtgwle', NULL);
INSERT INTO portico_token.token VALUES ('a9046a6a-be0b-4465-8376-0e32e6347c45', 'a1077d23309ed854b49a74d5', 'ada', '1', '{baz}', '2026-12-23 06:49:34.370936+00', '2036-12-20 06:49:34+00', false, '2vlm2obostj7v7wl', NULL);
INSERT INTO portico_token.token VALUES ('b06ecd1e-83f9-4716-92a8-c3bb80d02f61', 'a1077d23309ed854b49a74d5', 'ada', '1', '{baz}', '2026-12-23 06:49:34.481108+00', '2036-12-20 06:49:34+00', false, 'oq4j73ug2eioi4pf', NULL);
INSERT INTO portico_token.token VALUES ('7c73a9c4-8276-4380-9c64-896901569ba3', 'a1077d23309ed854b49a74d5', 'ada', '1', '{baz}', '2026-12-23 06:49:34.539312+00', '2036-12-20 06:49:34+00', true, 'oq4j73ug2eioi4pf', NULL);
INSERT INTO portico_token.token VALUES ('bd527478-4764-4031-a099-7def2e5703b8', 'a1077d23309ed854b49a74d5', 'bob', '2', '{baz}', '2026-12-23 06:49:34.683129+00', '2026-12-23 07:49:34+00', false, 'oq4j73ug2eioi4pf', '\x1924632d87fe03d0bc39bef9f2f7d237f4eae72098fdc233a60c0c2453070f52');
INSERT INTO portico_token.token VALUES ('02b692b2-027a-4775-b705-ace7b7d286f2', 'a1077d23309ed854b49a74d5', 'bob', '2', '{baz}', '2026-12-23 06:49:34.689985+00', '2026-12-23 07:49:34+00', false, 'oq4j73ug2eioi4pf', '\x1924632d87fe03d0bc39bef9f2f7d237f4eae72098fdc233a60c0c2453070f52');
INSERT INTO portico_token.token VALUES ('2d4b7d51-8bb2-4268-a6b4-c4938259ccce', '92f5a5800838ea6611a64e6f', 'eve', '1', '{baz}', '2026-12-23 06:49:34.806871+00', '2036-12-20 06:49:34+00', false, 'iqgcxrjj7ddco443', NULL);
INSERT INTO shop.mtg_config VALUES ('Basic', 'select r.user_id,r.role_name from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass', 'select pass_word from usr where user_name=$user');
INSERT INTO shop.mtg_config VALUES ('Bearer', 'select r.user_id as sub,r.role_name as aud from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass', 'select pass_word from usr where user_name=$user');
INSERT INTO shop.note VALUES (1, 'café');
INSERT INTO shop.usr VALUES (1, 'ada', '$argon2id$v=19$m=19456,t=2,p=1$OmvH4JgPbXsp/ueYTocApQ$/Ki6K1CbN2Dhago1iYiCNWOOtxkAA9DNFhAkbCVBvrs', '2026-12-23 06:49:33.514707+00');
INSERT INTO shop.usr VALUES (2, 'bob', '$2a$10$ZLCVrr/cXRrqG2AnULIt/u1F.3Ga67we9U/FcXUGVYnGbDblm0sdq', '2026-12-23 06:49:33.844385+00');
INSERT INTO shop.usr VALUES (3, 'zoë', '$sha256-bcrypt$2a$10$36wfxSE3xJXRnYZ8cF1uwOU5M17VUjsVDy6ceXjEM5W7Q9jt03qQO', '2026-12-23 06:49:33.844385+00');
INSERT INTO shop.usr_role VALUES (1, 'baz', 1, '2026-12-23 06:49:33.565342+00');
INSERT INTO shop.usr_role VALUES (2, 'baz', 2, '2026-12-23 06:49:34.008952+00');
INSERT INTO shop.usr_role VALUES (3, 'BAZ', 3, '2026-12-23 06:49:34.008952+00');
INSERT INTO shop.usr_role VALUES (4, 'buyer', 1, '2026-12-23 06:49:34.859111+00');
SELECT pg_catalog.setval('club.member_id_seq', 1, true);
SELECT pg_catalog.setval('club.note_id_seq', 1, true);
SELECT pg_catalog.setval('club.usr_role_id_seq', 1, false);
SELECT pg_catalog.setval('club.usr_user_id_seq', 1, false);
SELECT pg_catalog.setval('portico_identity.schema_version_id_seq', 2, true);
SELECT pg_catalog.setval('portico_resource.schema_version_id_seq', 2, true);
SELECT pg_catalog.setval('portico_shared.outbox_id_seq', 29, true);
SELECT pg_catalog.setval('portico_shared.schema_version_id_seq', 2, true);
SELECT pg_catalog.setval('portico_token.schema_version_id_seq', 2, true);
SELECT pg_catalog.setval('shop.member_id_seq', 1, false);
SELECT pg_catalog.setval('shop.note_id_seq', 1, true);
SELECT pg_catalog.setval('shop.usr_role_id_seq', 4, true);
SELECT pg_catalog.setval('shop.usr_user_id_seq', 3, true);
ALTER TABLE ONLY club.member
    ADD CONSTRAINT member_pkey PRIMARY KEY (id);
ALTER TABLE ONLY club.mtg_config
    ADD CONSTRAINT mtg_config_pkey PRIMARY KEY (auth_scheme);
ALTER TABLE ONLY club.note
    ADD CONSTRAINT note_pkey PRIMARY KEY (id);
ALTER TABLE ONLY club.usr
    ADD CONSTRAINT usr_pkey PRIMARY KEY (user_id);
ALTER TABLE ONLY club.usr_role
    ADD CONSTRAINT usr_role_pkey PRIMARY KEY (id);
ALTER TABLE ONLY club.usr
    ADD CONSTRAINT usr_user_name_key UNIQUE (user_name);
ALTER TABLE ONLY portico_identity.account_backend
    ADD CONSTRAINT account_backend_pkey PRIMARY KEY (account, backend_id);
ALTER TABLE ONLY portico_identity.account
    ADD CONSTRAINT account_pkey PRIMARY KEY (name);
ALTER TABLE ONLY portico_identity.api_key
    ADD CONSTRAINT api_key_digest_key UNIQUE (digest);
ALTER TABLE ONLY portico_identity.api_key
    ADD CONSTRAINT api_key_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_identity.backend
    ADD CONSTRAINT backend_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_identity.change_log
    ADD CONSTRAINT change_log_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY portico_identity.command
    ADD CONSTRAINT command_pkey PRIMARY KEY (backend_id, id);
ALTER TABLE ONLY portico_identity.command_queue
    ADD CONSTRAINT command_queue_pkey PRIMARY KEY (backend_id);
ALTER TABLE ONLY portico_identity.console_session
    ADD CONSTRAINT console_session_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY portico_identity.event_cursor
    ADD CONSTRAINT event_cursor_pkey PRIMARY KEY (single);
ALTER TABLE ONLY portico_identity.event_position
    ADD CONSTRAINT event_position_pkey PRIMARY KEY (backend_id);
ALTER TABLE ONLY portico_identity.event_purge
    ADD CONSTRAINT event_purge_pkey PRIMARY KEY (backend_id);
ALTER TABLE ONLY portico_identity.key_change
    ADD CONSTRAINT key_change_pkey PRIMARY KEY (backend_id, key);
ALTER TABLE ONLY portico_identity.lease
    ADD CONSTRAINT lease_pkey PRIMARY KEY (node);
ALTER TABLE ONLY portico_identity.listed_role
    ADD CONSTRAINT listed_role_pkey PRIMARY KEY (backend_id, folded);
ALTER TABLE ONLY portico_identity.log_head
    ADD CONSTRAINT log_head_pkey PRIMARY KEY (single);
ALTER TABLE ONLY portico_identity.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_identity.sign_in_failure
    ADD CONSTRAINT sign_in_failure_pkey PRIMARY KEY (key);
ALTER TABLE ONLY portico_resource.deploy_lock
    ADD CONSTRAINT deploy_lock_pkey PRIMARY KEY (backend_id);
ALTER TABLE ONLY portico_resource.migration
    ADD CONSTRAINT migration_pkey PRIMARY KEY (backend_id, name);
ALTER TABLE ONLY portico_resource.property
    ADD CONSTRAINT property_pkey PRIMARY KEY (backend_id, name);
ALTER TABLE ONLY portico_resource.request_error
    ADD CONSTRAINT request_error_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_resource.resource
    ADD CONSTRAINT resource_pkey PRIMARY KEY (backend_id, name, version);
ALTER TABLE ONLY portico_resource.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_resource.traffic
    ADD CONSTRAINT traffic_pkey PRIMARY KEY (backend_id, hour);
ALTER TABLE ONLY portico_shared.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_shared.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_token.refresh_family
    ADD CONSTRAINT refresh_family_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_token.revocation_list
    ADD CONSTRAINT revocation_list_pkey PRIMARY KEY (backend_id);
ALTER TABLE ONLY portico_token.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (id);
ALTER TABLE ONLY portico_token.signing_key
    ADD CONSTRAINT signing_key_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY portico_token.token
    ADD CONSTRAINT token_pkey PRIMARY KEY (jti);
ALTER TABLE ONLY shop.member
    ADD CONSTRAINT member_pkey PRIMARY KEY (id);
ALTER TABLE ONLY shop.mtg_config
    ADD CONSTRAINT mtg_config_pkey PRIMARY KEY (auth_scheme);
ALTER TABLE ONLY shop.note
    ADD CONSTRAINT note_pkey PRIMARY KEY (id);
ALTER TABLE ONLY shop.usr
    ADD CONSTRAINT usr_pkey PRIMARY KEY (user_id);
ALTER TABLE ONLY shop.usr_role
    ADD CONSTRAINT usr_role_pkey PRIMARY KEY (id);
ALTER TABLE ONLY shop.usr
    ADD CONSTRAINT usr_user_name_key UNIQUE (user_name);
CREATE INDEX usr_role_user_id ON club.usr_role USING btree (user_id);
CREATE INDEX account_backend_backend_id_idx ON portico_identity.account_backend USING btree (backend_id);
CREATE INDEX api_key_backend_id_idx ON portico_identity.api_key USING btree (backend_id);
CREATE INDEX backend_deleted_at_idx ON portico_identity.backend USING btree (deleted_at) WHERE (deleted_at IS NOT NULL);
CREATE UNIQUE INDEX backend_name ON portico_identity.backend USING btree (name) WHERE (state <> 'deleted'::text);
CREATE INDEX change_log_at_idx ON portico_identity.change_log USING brin (at);
CREATE INDEX change_log_backend_id_seq_idx ON portico_identity.change_log USING btree (backend_id, seq);
CREATE INDEX command_at_idx ON portico_identity.command USING btree (at);
CREATE INDEX console_session_account_idx ON portico_identity.console_session USING btree (account);
CREATE INDEX request_error_backend_id_at_idx ON portico_resource.request_error USING btree (backend_id, at);
CREATE INDEX staged_file_deploy_id_idx ON portico_resource.staged_file USING btree (deploy_id);
CREATE INDEX traffic_hour_idx ON portico_resource.traffic USING btree (hour);
CREATE INDEX outbox_xact_ordinal_idx ON portico_shared.outbox USING btree (xact, ordinal) WHERE (ordinal IS NOT NULL);
CREATE INDEX refresh_family_backend_id_login_idx ON portico_token.refresh_family USING btree (backend_id, login);
CREATE INDEX refresh_family_backend_id_subject_idx ON portico_token.refresh_family USING btree (backend_id, subject);
CREATE INDEX refresh_family_expires_at_idx ON portico_token.refresh_family USING btree (expires_at);
CREATE UNIQUE INDEX signing_key_backend_id_algorithm_idx ON portico_token.signing_key USING btree (backend_id, algorithm) WHERE current;
CREATE INDEX signing_key_backend_id_idx ON portico_token.signing_key USING btree (backend_id);
CREATE INDEX token_backend_id_idx ON portico_token.token USING btree (backend_id) WHERE revoked;
CREATE INDEX token_backend_id_issued_at_idx ON portico_token.token USING btree (backend_id, issued_at);
CREATE INDEX token_backend_id_login_idx ON portico_token.token USING btree (backend_id, login);
CREATE INDEX token_backend_id_subject_idx ON portico_token.token USING btree (backend_id, subject);
CREATE INDEX token_expires_at_idx ON portico_token.token USING btree (expires_at);
CREATE INDEX token_family_idx ON portico_token.token USING btree (family) WHERE (family IS NOT NULL);
CREATE INDEX token_kid_idx ON portico_token.token USING btree (kid);
CREATE INDEX usr_role_user_id ON shop.usr_role USING btree (user_id);
CREATE TRIGGER portico_change AFTER INSERT OR DELETE OR UPDATE ON club.mtg_config FOR EACH ROW EXECUTE FUNCTION portico.config_changed();
CREATE TRIGGER portico_check BEFORE INSERT OR UPDATE ON club.mtg_config FOR EACH ROW EXECUTE FUNCTION portico.check_config();
CREATE TRIGGER portico_delete AFTER DELETE ON club.usr REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_delete AFTER DELETE ON club.usr_role REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
CREATE TRIGGER portico_hash_password BEFORE INSERT OR UPDATE OF user_name, pass_word ON club.usr FOR EACH ROW EXECUTE FUNCTION portico.hash_password();
CREATE TRIGGER portico_insert AFTER INSERT ON club.usr REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_insert AFTER INSERT ON club.usr_role REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON club.mtg_config FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('config.changed');
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON club.usr FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('user.deleted');
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON club.usr_role FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('role.revoked');
CREATE TRIGGER portico_update AFTER UPDATE ON club.usr REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_update AFTER UPDATE ON club.usr_role REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
CREATE TRIGGER portico_watch_id_delete AFTER DELETE ON club.member REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.watched_changed('id');
CREATE TRIGGER portico_watch_id_insert AFTER INSERT ON club.member REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.watched_changed('id');
CREATE TRIGGER portico_watch_id_truncate AFTER TRUNCATE ON club.member FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('table.changed');
CREATE TRIGGER portico_watch_id_update AFTER UPDATE ON club.member REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.watched_changed('id');
CREATE TRIGGER queue_event_purge AFTER UPDATE OF state ON portico_identity.backend FOR EACH ROW WHEN (((old.state = 'ready'::text) AND (new.state <> 'ready'::text))) EXECUTE FUNCTION portico_identity.queue_event_purge();
CREATE TRIGGER wake_feed AFTER INSERT ON portico_shared.outbox FOR EACH STATEMENT EXECUTE FUNCTION portico_shared.wake_feed();
CREATE TRIGGER portico_change AFTER INSERT OR DELETE OR UPDATE ON shop.mtg_config FOR EACH ROW EXECUTE FUNCTION portico.config_changed();
CREATE TRIGGER portico_check BEFORE INSERT OR UPDATE ON shop.mtg_config FOR EACH ROW EXECUTE FUNCTION portico.check_config();
CREATE TRIGGER portico_delete AFTER DELETE ON shop.usr REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_delete AFTER DELETE ON shop.usr_role REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
CREATE TRIGGER portico_hash_password BEFORE INSERT OR UPDATE OF user_name, pass_word ON shop.usr FOR EACH ROW EXECUTE FUNCTION portico.hash_password();
CREATE TRIGGER portico_insert AFTER INSERT ON shop.usr REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_insert AFTER INSERT ON shop.usr_role REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON shop.mtg_config FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('config.changed');
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON shop.usr FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('user.deleted');
CREATE TRIGGER portico_truncate AFTER TRUNCATE ON shop.usr_role FOR EACH STATEMENT EXECUTE FUNCTION portico.table_truncated('role.revoked');
CREATE TRIGGER portico_update AFTER UPDATE ON shop.usr REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_changed();
CREATE TRIGGER portico_update AFTER UPDATE ON shop.usr_role REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION portico.usr_role_changed();
ALTER TABLE ONLY club.usr_role
    ADD CONSTRAINT usr_role_user_id_fkey FOREIGN KEY (user_id) REFERENCES club.usr(user_id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.account_backend
    ADD CONSTRAINT account_backend_account_fkey FOREIGN KEY (account) REFERENCES portico_identity.account(name) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.account_backend
    ADD CONSTRAINT account_backend_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.backend(id) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.api_key
    ADD CONSTRAINT api_key_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.backend(id) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.command
    ADD CONSTRAINT command_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.command_queue(backend_id) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.command_queue
    ADD CONSTRAINT command_queue_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.backend(id) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.console_session
    ADD CONSTRAINT console_session_account_fkey FOREIGN KEY (account) REFERENCES portico_identity.account(name) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.event_position
    ADD CONSTRAINT event_position_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.backend(id) ON DELETE CASCADE;
ALTER TABLE ONLY portico_identity.listed_role
    ADD CONSTRAINT listed_role_backend_id_fkey FOREIGN KEY (backend_id) REFERENCES portico_identity.backend(id) ON DELETE CASCADE;
ALTER TABLE ONLY shop.usr_role
    ADD CONSTRAINT usr_role_user_id_fkey FOREIGN KEY (user_id) REFERENCES shop.usr(user_id) ON UPDATE CASCADE ON DELETE CASCADE;
GRANT ALL ON SCHEMA club TO portico_b_92f5a5800838ea6611a64e6f;
GRANT USAGE ON SCHEMA portico TO PUBLIC;
GRANT ALL ON SCHEMA shop TO portico_b_a1077d23309ed854b49a74d5;
UPDATE portico_identity.command SET at = now();
