-- +goose Up
-- +goose StatementBegin
-- The hash as it is stored, or null if the text is not unmistakably one. Mirrors passhash.Recognize.
create function portico.hash_in(given text) returns text
language plpgsql immutable strict set search_path = pg_catalog, pg_temp set standard_conforming_strings = on as $$
declare
    label  constant text := '\{[A-Za-z0-9@._-]{3,40}\}';
    aspnet constant text := '(AQAAAA[AEI]A[A-Za-z0-9+/]{50,}={0,2}|A[A-P][A-Za-z0-9+/]{63}[AQgw]==)';
    hash   text collate "C" := btrim(given, E' \t\r\n');
begin
    if hash ~ ('^(\$sha256-bcrypt|\$wp|bcrypt(_sha256)?\$|' || label || ')?\$2[abxy]?\$[0-9]{2}\$[./A-Za-z0-9]{53}$')
        or hash ~ ('^(argon2|' || label || ')?\$argon2(id|i|d)\$(v=[0-9]{2}\$m=[0-9]+,[!-~]{11,}|m=[0-9]+,[!-~]{20,})$')
        or hash ~ ('^(' || label || ')?\$(1|5|6|7|y|gy|apr1|sha1|scrypt|fbscrypt|firescrypt|bcrypt-sha256|pbkdf2(-sha[0-9]{1,3})?)\$[!-~]*\$[./+=A-Za-z0-9]{20,}$')
        or hash ~ '^(\$[PH]\$[./A-Za-z0-9]{31}|\$S\$[./A-Za-z0-9]{52})$'
        or hash ~ '^(pbkdf2[_:]sha[0-9]{1,3}[:$]|scrypt[:$][0-9]+[:$])[!-~]*\$[+/=A-Za-z0-9]{27,}$'
        or hash ~ '^(md5|sha1|sha256|sha512)\$[!-~]*\$[0-9a-f]{32,}$'
        or hash ~ '^SCRAM-SHA-256\$[0-9]+:[!-~]{40,}$'
        or hash ~ '^\{(S?SHA(256|384|512)?|S?MD5|sha256|(PBKDF2|pbkdf2|scrypt)[A-Za-z0-9@._-]{0,30})\}[!-~]{24,}$'
        or hash ~ ('^\$aspnet\$' || aspnet || '$') then
        return hash;
    end if;
    return case when hash ~ ('^' || aspnet || '$') then '$aspnet$' || hash end;
end
$$;

create or replace function portico.stored_password(given text) returns text
language plpgsql strict set search_path = pg_catalog, pg_temp as $$
declare
    hash     text := portico.hash_in(given);
    password text := normalize(given, nfc);
begin
    if hash is not null then
        return hash;
    elsif octet_length(password) < 72 then
        return public.crypt(password, public.gen_salt('bf', 10));
    end if;
    -- bcrypt reads 72 bytes, and so cannot tell where a password of that length ends.
    return '$sha256-bcrypt' || public.crypt(encode(sha256(convert_to(password, 'UTF8')), 'base64'), public.gen_salt('bf', 10));
end
$$;

-- Also refuses more roles than an auth query may give.
create or replace function portico.usr_role_changed() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    most    int := portico.change_limit() + 1;
    crowded text;
begin
    if tg_op <> 'DELETE' and portico.has_columns(tg_relid, 'user_id', 'role_name') then
        -- Only users who gain a row count, so that one who is over the limit can still lose roles.
        execute format($q$
            select user_id::text from %s where user_id in (select user_id from new_rows %s)
            group by user_id having count(distinct role_name::text) > 1000 limit 1
        $q$, tg_relid::regclass, case when tg_op = 'UPDATE' then 'except all select user_id from old_rows' end) into crowded;
        if crowded is not null then
            raise 'a user holds at most 1000 roles, and the user with id % would hold more: revoke a role first', crowded
                using errcode = 'check_violation';
        end if;
    end if;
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
-- +goose StatementEnd
