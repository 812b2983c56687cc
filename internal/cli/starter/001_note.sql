-- A migration runs once. To change the table later, add a file such as 002_tags.sql.
create table note (
    id         bigint generated always as identity primary key,
    author     text not null,
    body       text not null,
    created_at timestamptz not null default now()
);

create index on note (author, id);
