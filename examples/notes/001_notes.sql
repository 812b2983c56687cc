create table note (
    id     bigint generated always as identity primary key,
    author bigint not null references usr on delete cascade,
    body   text not null
);

create index on note (author);
