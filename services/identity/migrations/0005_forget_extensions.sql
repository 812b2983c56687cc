-- +goose Up
-- +goose StatementBegin
-- The extensions stay installed: other backends may use them.
create function forget_extensions() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    delete from portico_shared.backend_extension where backend_id = old.id;
    return null;
end
$$;

create trigger forget_extensions after update of state on backend
    for each row when (new.state = 'deleted') execute function forget_extensions();
-- +goose StatementEnd
