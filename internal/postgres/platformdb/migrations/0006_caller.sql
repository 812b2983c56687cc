-- The caller of a request, for policies, defaults and triggers.
--
-- The setting portico.caller holds the subject and then the roles, each in hex and
-- followed by a comma. The resource service writes it: see package prepared.

-- +goose Up
-- +goose StatementBegin
-- Stands in for the setting where that is empty. Outside the resource service there
-- is no caller. Inside it there may be one, and NULL would be a wrong answer.
create function portico.unsent_caller() returns text
language plpgsql stable parallel safe set search_path = pg_catalog, pg_temp as $$
begin
    -- Behind a pooler, an older node's session loses its name to RESET ALL.
    if current_setting('application_name') = 'portico-resource'
        or current_setting('application_name') = '' and portico.backend_of(session_user) is not null then
        -- EXCEPTION WHEN OTHERS does not catch this code.
        raise 'the node has not told PostgreSQL who the caller is' using errcode = 'assert_failure', schema = 'portico',
            hint = 'Repeat the request. If it fails again, upgrade every resource node, and remove any RESET ALL from the request.';
    end if;
    return ',';
end
$$;

-- PostgreSQL inlines these functions, and can look up their results in an index.
create function portico.sent_caller() returns text
language sql stable parallel safe
return coalesce(nullif(current_setting('portico.caller', true), ''), portico.unsent_caller());

create function portico.uid() returns text
language sql stable parallel safe
return nullif(convert_from(decode(split_part(portico.sent_caller(), ',', 1), 'hex'), 'UTF8'), '');

-- Never NULL, which would pass IF NOT portico.has_role(…) THEN RAISE. Mirrors roles.Fold.
create function portico.has_role(role text) returns boolean
language sql stable parallel safe
return coalesce(strpos(portico.sent_caller(), ',' || encode(convert_to(lower(role collate "C"), 'UTF8'), 'hex') || ',') > 0, false);
-- +goose StatementEnd
