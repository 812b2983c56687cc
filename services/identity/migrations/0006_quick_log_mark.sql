-- +goose Up
-- +goose StatementBegin
-- Each drain calls this several times. PL/pgSQL keeps its plan, which a function in SQL does not.
-- That plan must not be a scan, even if the log was empty when it was made.
create or replace function log_mark(of_seq bigint) returns text
language plpgsql set enable_seqscan = off as $$
begin
    return coalesce((select left(id::text, 8) from change_log where seq = of_seq), '');
end
$$;
-- +goose StatementEnd
