create type task_status as enum ('open', 'doing', 'done');

create table task (
    id      bigint generated always as identity primary key,
    team_id bigint not null references team on delete cascade,
    title   text not null,
    status  task_status not null default 'open',
    due     date,
    tags    text[] not null default '{}',
    author  bigint default portico.uid()::bigint references usr on delete set null,
    constraint task_title_key unique (team_id, title)
);

alter table task enable row level security, force row level security;
create policy team_only on task using (role_in(team_id) is not null);

create table attachment (
    id      bigint generated always as identity primary key,
    task_id bigint not null references task on delete cascade,
    name    text not null,
    type    text not null,
    bytes   bytea not null
);
create index on attachment (task_id);

-- The subquery sees only the caller's tasks.
alter table attachment enable row level security, force row level security;
create policy with_its_task on attachment using (exists (select from task where task.id = task_id));
