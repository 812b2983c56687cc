create type team_role as enum ('owner', 'member');

create table team (
    id   bigint generated always as identity primary key,
    name text not null
);

create table membership (
    team_id bigint not null references team on delete cascade,
    user_id bigint not null references usr on delete cascade,
    role    team_role not null,
    primary key (user_id, team_id)
);

create table invitation (
    team_id bigint not null references team on delete cascade,
    user_id bigint not null references usr on delete cascade,
    primary key (user_id, team_id)
);

-- The caller's role in a team, or NULL.
create function role_in(team bigint) returns team_role language sql stable
return (select role from membership where team_id = team and user_id = portico.uid()::bigint);

-- A stranger is not told that the team exists.
create function require(team bigint, needed team_role) returns void language plpgsql stable as $$
begin
    if role_in(team) is null then
        raise sqlstate 'PT404' using message = 'You have no such team';
    elsif needed = 'owner' and role_in(team) <> 'owner' then
        raise sqlstate 'PT403' using message = 'Only an owner of the team may do this';
    end if;
end $$;
