-- Backends in shared mode connect as one login, and each sets its own role.

-- +goose Up
-- +goose StatementBegin
-- The role that a shared session acts for. Without one, its changes could be traced to no backend.
create function portico.shared_role() returns name
language plpgsql stable parallel safe set search_path = pg_catalog, pg_temp as $$
begin
    if current_setting('role') !~ '^portico_b_[0-9a-f]{24}$' then
        raise 'the shared connection has lost the backend''s role' using errcode = 'insufficient_privilege',
            hint = 'A backend in shared mode must not run RESET ROLE.';
    end if;
    return current_setting('role');
end
$$;

-- The role that stands for a login: the login itself, unless it is this session's shared one.
-- No other login's SET ROLE counts, and the shared login can set only the roles of shared backends.
create function portico.login(role name) returns name
language sql stable parallel safe
return case when role = session_user and starts_with(role::text, 'portico_b_shared_') then portico.shared_role() else role end;

create or replace function portico.backend_of(role name) returns text
language sql stable
return substring(portico.login(role)::text from '^portico_b_([0-9a-f]{24})$');

create or replace function portico.backend_in(schema_id oid) returns text
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
    return (
        select id from pg_namespace n, aclexplode(nspacl) acl, portico.backend_of(pg_get_userbyid(grantee)) id
        where n.oid = schema_id and privilege_type = 'CREATE' and id = coalesce(portico.backend_of(session_user), id)
            and has_schema_privilege(portico.login(session_user), n.oid, 'create')
        limit 1);
end
$$;
-- +goose StatementEnd
