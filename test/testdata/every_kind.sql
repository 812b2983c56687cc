-- One of every kind of object that an export carries. The table shop has the
-- name of its backend, and several objects need one that is made after them.
create type mood as enum ('sad', 'it''s fine');
alter type mood add value 'glad' before 'sad';
create domain price as numeric(8, 2) default 1 not null check (value >= 0);
create type address as (street text collate "C", cost price);
create sequence ticket as int start 100 increment 5 cycle;
create sequence unused;
alter sequence unused restart with 7;

create table shop (
    id       int generated always as identity (start 10 increment 10) primary key with (fillfactor = 80),
    legacy   serial unique,
    gone     int,
    "Na""me" text collate "C" not null default 'x',
    feeling  mood,
    prices   price[],
    at       address,
    number   int default nextval('ticket'),
    twice    int generated always as (legacy * 2) stored,
    photo    bytea,
    extra    jsonb,
    ratio    float8,
    span     interval,
    owner    bigint references usr deferrable initially deferred,
    during   int4range,
    exclude using gist (during with &&)
) with (fillfactor = 70, toast.autovacuum_enabled = false);
alter table shop drop gone, alter photo set storage external, alter ratio set statistics 50, replica identity full;
create function slug(text) returns text language sql immutable return lower($1);
alter table shop add slug text generated always as (slug("Na""me")) stored;
create unique index shop_slug on shop (slug("Na""me")) include (id) where feeling is not null;
alter table shop cluster on shop_pkey;
create statistics shop_stats on feeling, ratio from shop;
insert into shop ("Na""me", prices, at, photo, extra, ratio, span, owner) values
    (e'tab\t line\n \\. é😀', '{1.5}', '(High,2)', '\x00ff', '{"a": [null]}', 0.1::float8 + 0.2, '-1 day +3 hours', 1),
    ('', null, null, null, null, 'NaN', null, null);
set constraints all immediate;
alter table shop add constraint named check ("Na""me" <> '') not valid;

create table bulk as select n, repeat(md5(n::text) || 'é', 4) as filler from generate_series(1, 12000) n;
create unlogged table "no columns" ();
insert into "no columns" default values;

create table visit (day date not null, shop_id int references shop, n int check (n > 0), primary key (day, shop_id)) partition by range (day);
create table visit_old partition of visit for values from (minvalue) to ('2020-01-01') partition by hash (shop_id);
create table visit_old_0 partition of visit_old for values with (modulus 1, remainder 0);
create table visit_rest partition of visit default;
create index on visit (n);
create table remark (day date, shop_id int, foreign key (day, shop_id) references visit);
insert into visit values ('2019-05-05', 10, 1), ('2024-05-05', 20, 2);
insert into remark values ('2019-05-05', 10);

create view busy as select 1 as id;
create view totals with (security_barrier) as
    select shop.id, shop.slug, sum(n) as visits from shop join visit on shop_id = shop.id group by shop.id;
create or replace view busy as select id from totals where visits > 1;
create materialized view frozen as select * from busy;
create unique index on frozen (id);
create materialized view frozen_count as select count(*) from frozen;
create rule keep as on delete to remark do instead nothing;

create table log (entry text);
create function note() returns trigger language plpgsql security definer set search_path = shop, public as $$
begin
    insert into log values (tg_table_name);
    return new;
end $$;
create trigger note after insert on visit for each row execute function note();
create trigger muted before update of n on visit for each row when (new.n > 5) execute function note();
alter table visit disable trigger muted;
create constraint trigger late after insert on remark deferrable for each row execute function note();
create function best(m mood default 'sad') returns setof shop language sql stable begin atomic select * from shop where feeling = m; end;
create function first_slug() returns text language sql as 'select min(shop.slug) from shop';
create procedure wipe() language sql as 'delete from log';

create table secret (owner text, body text);
insert into secret values ('a', 'seen'), ('b', 'hidden');
create policy only_a on secret for select to current_user using (owner = 'a');
create policy short on secret as restrictive for insert with check (length(body) < 9);
alter table secret enable row level security, force row level security;
select portico.watch('remark', 'shop_id');

comment on table shop is 'It''s shop.id';
comment on column shop.slug is 'column';
comment on column address.street is 'attribute';
comment on constraint named on shop is 'constraint';
comment on constraint price_check on domain price is 'domain constraint';
comment on domain price is 'domain';
comment on type address is 'type';
comment on index shop_pkey is 'index';
comment on sequence shop_id_seq is 'sequence';
comment on function best is 'function';
comment on procedure wipe is 'procedure';
comment on trigger note on visit is 'trigger';
comment on policy short on secret is 'policy';
comment on rule keep on remark is 'rule';
comment on statistics shop_stats is 'statistics';
comment on materialized view frozen is 'materialized view';
