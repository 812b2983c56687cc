create table reader (
    id    serial primary key,
    name  text not null,
    email text not null unique
);

create table book (
    id        serial primary key,
    title     text not null,
    daily_fee numeric(5, 2) not null,
    on_shelf  int not null check (on_shelf >= 0)
);

create table loan (
    id        serial primary key,
    reader_id int not null references reader,
    book_id   int not null references book,
    days      int not null
);

insert into book (title, daily_fee, on_shelf) values ('Tide Tables', 0.25, 2), ('Knots', 0.10, 0);
