-- +goose Up
-- +goose StatementBegin
-- Refuses a query that cannot work, also when it is set with plain SQL. It keeps the
-- caller's search path, which may have a schema for extensions, and has the caller's rights.
create or replace function portico.check_config() returns trigger
language plpgsql as $$
declare
    callers_path text := pg_catalog.current_setting('search_path');
    query        text;
    probe        refcursor;
begin
    if new.auth_query operator(pg_catalog.!~) E'\\$pass\\M' then
        raise 'the auth query must use $pass, or any password would do' using errcode = 'check_violation';
    end if;
    perform pg_catalog.set_config('search_path',
        pg_catalog.concat_ws(', ', pg_catalog.quote_ident(tg_table_schema), 'public', nullif(callers_path, '')), true);
    foreach query in array pg_catalog.array_remove(array[new.auth_query::text, new.password_query::text], null) loop
        -- Opening a cursor compiles the query without running it.
        open probe for execute pg_catalog.regexp_replace(query, E'\\$(user|pass)\\M', 'null', 'g');
        close probe;
    end loop;
    perform pg_catalog.set_config('search_path', callers_path, true);
    return new;
end
$$;
-- +goose StatementEnd
