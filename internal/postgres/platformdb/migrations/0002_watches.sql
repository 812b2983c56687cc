-- Keeps the triggers that announce a backend's changes on its tables.
--
-- A trigger goes with its table, and only a superuser may have an event trigger.
-- So watches are remembered by name, and every call that can withdraw access runs
-- portico.restore_triggers as the backend's role. The functions that have the
-- platform's rights read only the system catalog and the two tables below.

-- +goose Up
-- +goose StatementBegin
create table portico_shared.watch (
    backend_id    text not null,
    table_name    text not null,
    column_name   text not null,
    -- These two follow a column that is renamed.
    table_oid     oid not null,
    column_number int2,
    noted_at      timestamptz not null default clock_timestamp(),
    primary key (backend_id, table_name, column_name)
);

-- The triggers as they were last seen. One that was disabled and enabled again
-- has another version, which shows that it may have missed changes.
create table portico_shared.trigger_version (
    backend_id text primary key,
    versions   text[] not null,
    -- The schema's digest when it was last found to have no fault.
    sound      numeric
);

-- The id of the backend that a schema belongs to, or null if that is not the caller's to manage.
create function portico.backend_in(schema_id oid) returns text
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
    return (
        select id from pg_namespace n, aclexplode(nspacl) acl, portico.backend_of(pg_get_userbyid(grantee)) id
        where n.oid = schema_id and privilege_type = 'CREATE' and id = coalesce(portico.backend_of(session_user), id)
            and has_schema_privilege(session_user, n.oid, 'create')
        limit 1);
end
$$;

create function portico.has_columns(target oid, variadic names name[]) returns boolean
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
    return cardinality(names) = (select count(*) from pg_attribute where attrelid = target and attname = any(names));
end
$$;

-- Portico's triggers in a schema. It goes by pg_depend, since pg_class has no index on the schema.
create function portico.triggers_in(schema_id oid)
returns table (table_id oid, table_name text, trigger_name name, handler oid, argument text, enabled boolean, version text)
language sql stable
begin atomic
    select c.oid, c.relname::text, t.tgname, t.tgfoid, convert_from(rtrim(t.tgargs, '\x00'::bytea), 'UTF8'), t.tgenabled in ('O', 'A'),
        t.oid::text || ':' || t.xmin::text || ':' || c.relname::text
    from pg_depend d join pg_class c on c.oid = d.objid join pg_trigger t on t.tgrelid = c.oid
    where d.refclassid = 'pg_namespace'::regclass and d.refobjid = schema_id and d.classid = 'pg_class'::regclass
        and (select pronamespace from pg_proc where oid = t.tgfoid) = 'portico'::regnamespace;
end;

-- The tables through which a statement can change the target's rows. A statement
-- fires the triggers of the table that it names, not those of a partition or a parent.
create function portico.relatives(target oid) returns table (relative regclass, is_parent boolean)
language plpgsql stable set search_path = pg_catalog, pg_temp set jit = off as $$
begin
    if not exists (select from pg_inherits where inhparent = target or inhrelid = target) then
        return query select target::regclass, false;
        return;
    end if;
    return query
        with recursive below(id) as (
            select target union select inhrelid from below join pg_inherits on inhparent = id
        ), related(id) as (
            table below union select inhparent from related join pg_inherits on inhrelid = id
        )
        select id::regclass, id not in (table below) from related;
end
$$;

-- What the names of a watch's four triggers start with. A name has room for 63 bytes.
create function portico.watch_prefix(subject_column text, is_parent boolean) returns text
language sql immutable
return case when is_parent then 'portico_above_' else 'portico_watch_' end
    || case when octet_length(subject_column) <= 40 then subject_column else left(encode(sha256(convert_to(subject_column, 'UTF8')), 'hex'), 40) end;

-- The statements that give a table and its relatives the triggers that they lack.
-- Without a subject_column, the table is usr, usr_role or mtg_config.
create function portico.trigger_repairs(target oid, subject_column text) returns text[]
language plpgsql stable set search_path = pg_catalog, pg_temp set jit = off as $$
declare
    kind text := case when subject_column is null then (select relname::text from pg_class where oid = target) else 'watched' end;
begin
    return array(
        select case
            when t.tgfoid = w.handler and t.tgqual is null
                -- A partition gets its row triggers from its parent.
                or w.each_row and c.relispartition and c.oid <> target
            then format('alter table only %s enable trigger %I', relative, n.name)
            else format('create or replace trigger %I %s on %s %s for each %s execute function %s(%s)', n.name, w.event, relative,
                w.transition, case when w.each_row then 'row' else 'statement' end, w.handler, quote_literal(w.argument)) end
        from portico.relatives(target) join pg_class c on c.oid = relative
        cross join (
            select suffix, 'after ' || suffix, transition, false, ('portico.' || kind || '_changed')::regproc, subject_column
            from (values
                ('insert', 'referencing new table as new_rows'),
                ('update', 'referencing old table as old_rows new table as new_rows'),
                ('delete', 'referencing old table as old_rows')) events(suffix, transition)
            where kind <> 'mtg_config'
            union all
            select 'truncate', 'after truncate', '', false, 'portico.table_truncated', case kind
                when 'usr' then 'user.deleted' when 'usr_role' then 'role.revoked' when 'mtg_config' then 'config.changed' else 'table.changed' end
            union all
            select 'hash_password', 'before insert or update of user_name, pass_word', '', true, 'portico.hash_password', null where kind = 'usr'
            union all
            select 'check', 'before insert or update', '', true, 'portico.check_config', null where kind = 'mtg_config'
            union all
            select 'change', 'after insert or update or delete', '', true, 'portico.config_changed', null where kind = 'mtg_config'
        ) w(suffix, event, transition, each_row, handler, argument)
        cross join lateral (select (case kind when 'watched' then portico.watch_prefix(subject_column, is_parent) else 'portico' end
            || '_' || suffix)::name) n(name)
        left join lateral (select * from pg_trigger where tgrelid = relative and tgname = n.name limit 1) t on true
        where (t.tgfoid = w.handler and t.tgqual is null and t.tgenabled in ('O', 'A')) is not true
            and not (w.each_row and is_parent)
            and (suffix <> 'hash_password' or t.oid is not null or portico.has_columns(relative, 'user_name', 'pass_word'))
        order by c.oid <> target);
end
$$;

create function portico.add_triggers(target regclass, subject_column text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    repair text;
begin
    foreach repair in array portico.trigger_repairs(target, subject_column) loop
        execute repair;
    end loop;
end
$$;

-- Remembers the watches that the schema's triggers stand for.
create function portico.remember_watches(schema_id oid) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp set jit = off as $$
declare
    backend text := portico.backend_in(schema_id);
begin
    with watched as materialized (
        select distinct table_id, table_name, argument from portico.triggers_in(schema_id)
        where backend is not null and handler = 'portico.watched_changed'::regproc and trigger_name !~ '^portico_above_'
            and octet_length(argument) between 1 and 63
    )
    insert into portico_shared.watch (backend_id, table_name, column_name, table_oid, column_number)
    select backend, w.table_name, w.argument, w.table_id, a.attnum
    from watched w left join pg_attribute a on a.attrelid = w.table_id and a.attname = w.argument::name
    -- A partition is covered by its parent's watch.
    where not exists (select from pg_inherits i join watched parent on parent.table_id = i.inhparent
            where i.inhrelid = w.table_id and parent.argument = w.argument)
        and not exists (select from portico_shared.watch known
            where (known.backend_id, known.table_name, known.column_name, known.table_oid) = (backend, w.table_name, w.argument, w.table_id)
                and (a.attnum is null or a.attnum = known.column_number))
    on conflict (backend_id, table_name, column_name) do update
        set table_oid = excluded.table_oid, column_number = excluded.column_number, noted_at = excluded.noted_at;
    if found then
        -- A table that is gone may be made again, so the latest 1,000 such watches stay.
        delete from portico_shared.watch where backend_id = backend and (table_name, column_name) in (
            select table_name, column_name from portico_shared.watch
            where backend_id = backend and not exists (select from pg_class where relname = table_name::name and relnamespace = schema_id)
            order by noted_at desc offset 1000);
    end if;
end
$$;

create function portico.remembered_watches(schema_id oid) returns table (table_name text, column_name text, table_oid oid, column_number int2)
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
    backend text := portico.backend_in(schema_id);
begin
    return query select w.table_name, w.column_name, w.table_oid, w.column_number from portico_shared.watch w where backend_id = backend;
end
$$;

create function portico.forget_watch(target oid, subject_column text) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    delete from portico_shared.watch using pg_class c
    where c.oid = target and (backend_id, table_name, column_name) = (portico.backend_in(c.relnamespace), c.relname::text, subject_column);
end
$$;

-- Records that anything may have changed in the silent tables, and in those whose
-- triggers were dropped or altered since the last call.
create function portico.announce_missed_changes(schema_id oid, silent text[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp set jit = off set lock_timeout = '500ms' as $$
declare
    backend text := portico.backend_in(schema_id);
    seen    text[];
    present text[];
    source  oid;
begin
    if backend is null then
        return;
    end if;
    select (select versions from portico_shared.trigger_version where backend_id = backend),
        coalesce(array_agg(version order by version), '{}'), min(table_id) into seen, present, source
    from portico.triggers_in(schema_id);
    perform portico.record(source, type, null, null, null) from (
        select distinct case name
            when 'usr' then 'user.changed' when 'usr_role' then 'role.revoked' when 'mtg_config' then 'config.changed' else 'table.changed' end
        from (
            select unnest(silent)
            union select regexp_replace(version, '^\d+:\d+:', '') from (select unnest(seen) except select unnest(present)) gone(version)
        ) tables(name)) types(type);
    if seen is distinct from present then
        begin
            insert into portico_shared.trigger_version values (backend, present)
            on conflict (backend_id) do update set versions = present, sound = null;
        exception when lock_not_available then
            -- An open transaction must not hold up a withdrawal. The next call announces again.
            null;
        end;
    end if;
end
$$;

-- Whether every table that a view reads announces its changes.
create function portico.view_announces(target oid, schema_id oid) returns boolean
language plpgsql stable set search_path = pg_catalog, pg_temp set jit = off as $$
begin
    return not exists (
        with recursive source(id) as (
            select target union
            select d.refobjid from source join pg_class v on v.oid = id and v.relkind = 'v' join pg_rewrite r on r.ev_class = id
            join pg_depend d on (d.classid, d.objid, d.refclassid) = ('pg_rewrite'::regclass, r.oid, 'pg_class'::regclass)
        )
        select from source join pg_class c on c.oid = id
        where c.relkind not in ('v', 'S') and (select bool_and(enabled) from portico.triggers_in(schema_id) where table_id = id) is not true);
end
$$;

-- What is wrong with the triggers of a backend's schema. The problems mirror watch.Problem.
create function portico.trigger_faults(schema_id oid) returns table (table_name text, column_name text, problem text, table_id oid)
language plpgsql stable set search_path = pg_catalog, pg_temp set jit = off as $$
declare
    kind "char";
begin
    if portico.backend_in(schema_id) is null then
        raise 'that is not the schema of your backend' using errcode = 'insufficient_privilege';
    end if;
    for table_name, column_name in
        values ('usr', null), ('usr_role', null), ('mtg_config', null)
        union all (select w.table_name, w.column_name from portico.remembered_watches(schema_id) w order by 1, 2)
    loop
        select oid, relkind into table_id, kind from pg_class where relname = table_name::name and relnamespace = schema_id;
        problem := null;
        if kind is null or kind not in ('r', 'p', 'v', 'm', 'f') then
            problem := case when column_name is null then 'no table' end;
        elsif current_setting('session_replication_role') = 'replica' then
            problem := 'replica';
        elsif kind not in ('r', 'p') then
            problem := case when not portico.view_announces(table_id, schema_id) then 'view' end;
        elsif portico.trigger_repairs(table_id, column_name) <> '{}' then
            problem := 'no triggers';
        elsif column_name is not null and not portico.has_columns(table_id, column_name::name) then
            problem := 'no column';
        end if;
        if problem is not null then
            return next;
        end if;
    end loop;
end
$$;

-- Changes whenever a table, column, partition, trigger, view, policy or function of
-- the schema does. It is planned once, as lookups by index.
create function portico.schema_digest(schema_id oid) returns numeric
language plpgsql stable set search_path = pg_catalog, pg_temp
set jit = off set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
    return (
        select coalesce(sum(hashtextextended(objid || ':' || case classid
            when 'pg_proc'::regclass then (select xmin::text from pg_proc where oid = objid)
            when 'pg_class'::regclass then concat(
                (select xmin from pg_class where oid = objid),
                array(select xmin from pg_attribute where attrelid = objid and attnum > 0 order by attnum),
                array(select xmin from pg_inherits where inhrelid = objid order by inhseqno),
                array(select concat(oid, tgenabled, xmin) from pg_trigger where tgrelid = objid order by tgname),
                array(select xmin from pg_rewrite where ev_class = objid order by rulename),
                array(select xmin from pg_policy where polrelid = objid order by polname)) end, 0)), 0)
        from pg_depend where refclassid = 'pg_namespace'::regclass and refobjid = schema_id);
end
$$;

create function portico.is_sound(digest numeric) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
    return exists (select from portico_shared.trigger_version where backend_id = portico.backend_of(session_user) and sound = digest);
end
$$;

create function portico.mark_sound(digest numeric) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    update portico_shared.trigger_version set sound = digest where backend_id = (
        select backend_id from portico_shared.trigger_version where backend_id = portico.backend_of(session_user) for update skip locked);
end
$$;

-- Puts lost triggers back, and announces what they may have missed. It returns the
-- faults that it found, and fails for none of them: a withdrawal must go through.
create function portico.restore_triggers(schema_id oid) returns table (table_name text, column_name text, problem text, error text)
language plpgsql set search_path = pg_catalog, pg_temp set jit = off set lock_timeout = '500ms' as $$
declare
    renamed record;
    target  oid;
    silent  text[] := '{}';
    digest  numeric := portico.schema_digest(schema_id);
    sound   boolean := true;
begin
    if portico.is_sound(digest) and current_setting('session_replication_role') <> 'replica' then
        return;
    end if;
    begin
        perform portico.remember_watches(schema_id);
        for renamed in
            select w.table_oid, w.column_name, a.attname from portico.remembered_watches(schema_id) w
            join pg_attribute a on a.attrelid = w.table_oid and a.attnum = w.column_number and not a.attisdropped
            where not portico.has_columns(w.table_oid, w.column_name::name)
                and exists (select from portico.triggers_in(schema_id) t where (t.table_id, t.argument) = (w.table_oid, w.column_name))
        loop
            perform portico.unwatch(renamed.table_oid, renamed.column_name);
            perform portico.add_triggers(renamed.table_oid, renamed.attname);
            perform portico.remember_watches(schema_id);
        end loop;
    exception when lock_not_available or insufficient_privilege or object_in_use then
        -- Until a later call succeeds, the old triggers announce the table as a whole.
        sound := false;
    end;

    for table_name, column_name, problem, target in select * from portico.trigger_faults(schema_id) loop
        error := null;
        sound := false;
        if problem not in ('no table', 'no column') then
            silent := silent || table_name;
        end if;
        if problem = 'no triggers' then
            begin
                perform portico.add_triggers(target, column_name);
                perform portico.remember_watches(schema_id);
                problem := case when column_name is null or portico.has_columns(target, column_name::name) then 'restored' else 'no column' end;
            exception when others then
                error := sqlerrm;
                -- One wait is enough, however many tables are locked.
                perform set_config('lock_timeout', '1ms', true);
            end;
        end if;
        return next;
    end loop;
    perform portico.announce_missed_changes(schema_id, silent);
    if sound then
        perform portico.mark_sound(digest);
    end if;
end
$$;

create or replace function portico.watch(target regclass, subject_column text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    schema_id oid := (select relnamespace from pg_class where oid = target);
begin
    if (select relkind from pg_class where oid = target) not in ('r', 'p') then
        raise '% is not a table', target using hint = 'Watch the tables that it reads.';
    elsif not exists (select from pg_attribute where attrelid = target and attname = subject_column and attnum > 0 and not attisdropped) then
        raise 'table % has no column %', target, subject_column using errcode = 'undefined_column';
    end if;
    perform portico.add_triggers(target, subject_column);
    perform portico.remember_watches(schema_id);
    perform portico.announce_missed_changes(schema_id, null);
end
$$;

create function portico.unwatch(target regclass, subject_column text) returns void
language plpgsql set search_path = pg_catalog, pg_temp set jit = off as $$
declare
    doomed record;
begin
    if not exists (select from pg_class c, portico.remembered_watches(c.relnamespace) w
        where c.oid = target and (w.table_name, w.column_name) = (c.relname::text, subject_column)) then
        raise 'there is no watch on column % of %', subject_column, target using errcode = 'undefined_object';
    end if;
    for doomed in
        select relative, tgname from portico.relatives(target) join pg_trigger on tgrelid = relative
        where tgname = portico.watch_prefix(subject_column, is_parent) || '_truncate'
            or tgfoid = 'portico.watched_changed'::regproc and rtrim(tgargs, '\x00'::bytea) = convert_to(subject_column, 'UTF8')
                and is_parent = (tgname ~ '^portico_above_')
    loop
        execute format('drop trigger %I on %s', doomed.tgname, doomed.relative);
    end loop;
    perform portico.forget_watch(target, subject_column);
end
$$;

-- The watches that exist already.
select portico.remember_watches(id), portico.announce_missed_changes(id, null) from (
    select distinct relnamespace from pg_trigger join pg_class c on c.oid = tgrelid where tgfoid = 'portico.watched_changed'::regproc) schemas(id);

-- A trigger function that lacks a column announces its table as a whole, so that writes go on.

create or replace function portico.watched_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    if not portico.has_columns(tg_relid, tg_argv[0]::name) then
        perform portico.record(tg_relid, 'table.changed', null, null, null);
        return null;
    end if;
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

create or replace function portico.usr_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most int := portico.change_limit() + 1;
begin
    if not portico.has_columns(tg_relid, 'user_id', 'user_name') then
        perform portico.record(tg_relid, 'user.changed', null, null, null);
    elsif tg_op = 'INSERT' then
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

create or replace function portico.usr_role_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most int := portico.change_limit() + 1;
begin
    perform set_config('search_path', format('pg_catalog, %I, pg_temp', tg_table_schema), true);
    if not portico.has_columns(tg_relid, 'user_id', 'role_name') or not portico.has_columns(to_regclass('usr'), 'user_id', 'user_name') then
        perform portico.record(tg_relid, case tg_op when 'INSERT' then 'role.granted' else 'role.revoked' end, null, null, null);
    elsif tg_op = 'INSERT' then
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

-- The forms are those that the identity service's password package verifies.
create function portico.stored_password(given text) returns text
language plpgsql strict set search_path = pg_catalog, pg_temp as $$
declare
    password text := normalize(given, nfc);
begin
    if password ~ '^(\$sha256-bcrypt)?\$2[aby]\$[0-9]{2}\$[./A-Za-z0-9]{53}$'
        or password ~ '^\$argon2id?\$v=19\$m=[0-9]+,t=[0-9]+,p=[0-9]+\$[A-Za-z0-9+/]+\$[A-Za-z0-9+/]+$' then
        return given;
    elsif octet_length(password) <= 72 then
        return public.crypt(password, public.gen_salt('bf', 10));
    end if;
    -- bcrypt reads 72 bytes and ignores the rest.
    return '$sha256-bcrypt' || public.crypt(encode(sha256(convert_to(password, 'UTF8')), 'base64'), public.gen_salt('bf', 10));
end
$$;

create or replace function portico.hash_password() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    name_column     text;
    password_column text;
begin
    if portico.has_columns(tg_relid, 'user_name', 'pass_word') then
        new.user_name := normalize(new.user_name::text, nfc);
        new.pass_word := portico.stored_password(new.pass_word::text);
        return new;
    end if;
    -- The trigger's own list of columns follows a rename.
    select (select attname from pg_attribute where attrelid = tgrelid and attnum = tgattr[0]),
        (select attname from pg_attribute where attrelid = tgrelid and attnum = tgattr[1]) into name_column, password_column
    from pg_trigger where tgrelid = tg_relid and tgname = tg_name;
    return jsonb_populate_record(new, jsonb_build_object(
        name_column, normalize(to_jsonb(new) ->> name_column, nfc),
        password_column, portico.stored_password(to_jsonb(new) ->> password_column)));
end
$$;
-- +goose StatementEnd
