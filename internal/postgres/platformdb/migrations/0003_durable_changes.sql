-- +goose Up
-- +goose StatementBegin
-- Under synchronous_commit = off, a crash could take back a withdrawal that had
-- returned. So a transaction that changes access waits for the disk.
create function portico_shared.commit_durably() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    perform set_config('synchronous_commit', 'on', true);
    return null;
end
$$;

create trigger commit_durably after insert on portico_shared.outbox for each statement
    when (pg_catalog.current_setting('synchronous_commit') = 'off') execute function portico_shared.commit_durably();
-- +goose StatementEnd
