-- Mends the rows of usr and usr_role. Run as the backend's role, at repair.
do $$
begin
    -- Dropping usr takes this constraint with it. Roles of users who are gone must
    -- go too, or the next user to get the same id would inherit them.
    if not exists (select from pg_constraint where conrelid = 'usr_role'::regclass and confrelid = 'usr'::regclass) then
        delete from usr_role r where not exists (select from usr u where u.user_id = r.user_id);
        alter table usr_role add foreign key (user_id) references usr on update cascade on delete cascade;
    end if;
    -- Hashes what was written while the trigger was off.
    if portico.has_columns('usr'::regclass, 'pass_word') then
        update usr set pass_word = pass_word where pass_word::text is distinct from portico.hash_in(pass_word::text);
    end if;
end
$$;
