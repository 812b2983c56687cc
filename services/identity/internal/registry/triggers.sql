-- The triggers on a backend's three tables. Run as the backend's role, after tables.sql.
-- Backends and export files hold the names of these functions, so those cannot change.

-- Dropping usr takes this constraint with it. Roles of users who are gone must
-- go too, or the next user to get the same id would inherit them.
do $$
begin
    if not exists (select from pg_constraint where conrelid = 'usr_role'::regclass and confrelid = 'usr'::regclass) then
        delete from usr_role r where not exists (select from usr u where u.user_id = r.user_id);
        alter table usr_role add foreign key (user_id) references usr on update cascade on delete cascade;
    end if;
end
$$;

create or replace trigger portico_hash_password before insert or update of user_name, pass_word on usr
    for each row execute function portico.hash_password();

select portico.attach_triggers('usr', 'portico', 'portico.usr_changed()', 'user.deleted');
select portico.attach_triggers('usr_role', 'portico', 'portico.usr_role_changed()', 'role.revoked');

create or replace trigger portico_check before insert or update on mtg_config
    for each row execute function portico.check_config();
create or replace trigger portico_change after insert or update or delete on mtg_config
    for each row execute function portico.config_changed();
create or replace trigger portico_truncate after truncate on mtg_config
    for each statement execute function portico.table_truncated('config.changed');

-- Hashes what was written while the trigger was off.
update usr set pass_word = pass_word where pass_word !~ '^\$(2[aby]|argon2id?|sha256-bcrypt)\$.{50,}';
