-- +goose Up
-- +goose StatementBegin
-- One statement can make the changes of several actors. This gives each change that the
-- transaction has recorded as 'unattributed' the actor of its user, and puts the changes in the
-- users' order. Anyone may call it: a transaction chooses its actors anyway.
create function portico.attribute_changes(users bigint[], actors text[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp
set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
declare
    subjects text[] := users::text[];
begin
    with taken as (
        delete from portico_shared.outbox
        where xact = pg_current_xact_id() and ordinal is not null and actor = 'unattributed'
        returning *, array_position(subjects, data ->> 'sub') as place
    )
    insert into portico_shared.outbox (ordinal, backend_id, type, keys, data, actor, at)
    select ordinal, backend_id, type, keys, data, left(coalesce(actors[place], actors[1], actor), 200), at from taken order by place, id;
end
$$;

create or replace function portico.usr_role_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most    int := portico.change_limit() + 1;
    usable  boolean := portico.has_columns(tg_relid, 'user_id', 'role_name');
    crowded text;
begin
    perform set_config('search_path', format('pg_catalog, %I, pg_temp', tg_table_schema), true);
    if tg_op <> 'DELETE' and usable then
        if tg_op = 'INSERT' and tg_table_name = 'usr_role' and not exists (select from new_rows offset 250) then
            -- For a few rows, planning costs more than counting. This statement is planned once.
            select user_id::text into crowded from usr_role where user_id = any(array(select user_id from new_rows))
            group by user_id having count(distinct role_name::text) > 1000 limit 1;
        else
            -- Only users who gain a row count, so that one who is over the limit can still lose roles.
            execute format($q$
                select user_id::text from %s where user_id in (select user_id from new_rows %s)
                group by user_id having count(distinct role_name::text) > 1000 limit 1
            $q$, tg_relid::regclass, case when tg_op = 'UPDATE' then 'except all select user_id from old_rows' end) into crowded;
        end if;
        if crowded is not null then
            raise 'a user holds at most 1000 roles, and the user with id % would hold more: revoke a role first', crowded
                using errcode = 'check_violation';
        end if;
    end if;
    if not usable or not portico.has_columns(to_regclass('usr'), 'user_id', 'user_name') then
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
-- +goose StatementEnd
