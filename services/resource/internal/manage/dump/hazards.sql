-- What an import may not be able to make again, each with a query that tells.
--
-- PostgreSQL takes it on trust that a function is immutable. If one has been replaced,
-- or reads a table or the clock, what was computed with it may differ today.
with rel as (
    select *, oid::regclass::text as ref from pg_class where relnamespace = quote_ident(current_schema())::regnamespace
), calls_own as (
    select classid, objid from pg_depend join pg_proc p on (refclassid, refobjid) = ('pg_proc'::regclass, p.oid)
    where pronamespace = quote_ident(current_schema())::regnamespace
), idx as (
    select i.*, t.ref, coalesce(pg_get_expr(indpred, indrelid), 'true') as predicate,
        array(select pg_get_indexdef(indexrelid, n, false) from generate_series(1, indnkeyatts) n) as keys
    from pg_index i join rel t on t.oid = indrelid
    where relkind = 'r' and indisvalid and ('pg_class'::regclass::oid, indexrelid) in (table calls_own)
)
select format('generated column %s.%I', ref, attname), 'holds values that its expression does not give today; an import computes them again',
    format('select from only %s where %s', ref, differs), array[ref],
    -- An UPDATE computes a column only if it sets what the column is made from, and it cannot set an identity.
    (select format('with stale as (delete from only %s where %s returning *) insert into %1$s %3$s overriding system value select %4$s from stale',
            ref, differs, '(' || list || ')', list)
        from (select string_agg(quote_ident(plain.attname), ', ') from pg_attribute plain
            where plain.attrelid = rel.oid and plain.attnum > 0 and not plain.attisdropped and plain.attgenerated = '') columns(list))
from rel join pg_attribute on attrelid = rel.oid and attgenerated = 's' join pg_attrdef d on (adrelid, adnum) = (attrelid, attnum),
    format('%I::text collate "C" is distinct from (%s)::%s::text', attname, pg_get_expr(adbin, adrelid), format_type(atttypid, atttypmod)) differs
where relkind = 'r' and ('pg_attrdef'::regclass::oid, d.oid) in (table calls_own)
union all
select format('generated column %s.%I', ref, attname), 'is NOT NULL, but its function gives null for a row: correct the row or the function',
    format('select from only %s where num_nulls(%s) = 1', ref, pg_get_expr(adbin, adrelid)), array[ref], ''
from rel join pg_attribute on attrelid = rel.oid and attgenerated = 's' and attnotnull join pg_attrdef d on (adrelid, adnum) = (attrelid, attnum)
where relkind = 'r' and ('pg_attrdef'::regclass::oid, d.oid) in (table calls_own)
union all
-- These types are written as names, and indexes are made after the rows are in.
select format('column %s.%I', ref, attname), format('names %s: make it a text column', absent),
    format('select from only %s, unnest(array[%I]) portico_value where portico_value::oid in (%s)', ref, attname, ids), array[ref], ''
from rel join pg_attribute on attrelid = rel.oid and attnum > 0 join (values
    ('{regclass,_regclass}'::regtype[], 'an index', 'select indexrelid from pg_index'),
    ('{regrole,_regrole}', 'a role of this server', 'select oid from pg_roles where not starts_with(rolname, ''pg_'')'),
    ('{regproc,_regproc}', 'an overloaded function', 'select unnest(array_agg(oid)) from pg_proc group by pronamespace, proname having count(*) > 1')
) named(types, absent, ids) on atttypid = any(types)
where relkind = 'r'
union all
select 'sequence ' || ref, 'has another type than its identity column: give both one type', 'select', '{}', ''
from rel join pg_sequence on seqrelid = rel.oid join pg_depend on (classid, objid, deptype) = ('pg_class'::regclass, rel.oid, 'i')
join pg_attribute on (attrelid, attnum) = (refobjid, refobjsubid)
where greatest(seqmax, -(seqmin::numeric + 1)) >= 2::numeric ^ (8 * attlen - 1)
union all
select 'index ' || indexrelid::regclass::text, 'is unique, but its function gives two rows the same key: correct the rows, then REINDEX it',
    case when indisunique then
        format('select from only %s where %s and (%s or num_nulls(%s) = 0) group by %4$s having count(*) > 1',
            ref, predicate, indnullsnotdistinct::text, array_to_string(keys, ', '))
    else format('select from only %s where %s and num_nulls(%s) < 0', ref, predicate, array_to_string(keys, ', ')) end,
    array[ref], ''
from idx
union all
select 'partition ' || ref, 'holds a row that the function of its key puts elsewhere: delete that row, and insert it again',
    format('select from only %s where not (%s)', ref, pg_get_partition_constraintdef(oid)), array[ref], ''
from rel where relkind = 'r' and relispartition and pg_get_partition_constraintdef(oid) is not null
    and exists (select from pg_partition_ancestors(oid) where ('pg_class'::regclass::oid, relid::oid) in (table calls_own))
union all
-- A trigger or a rule can keep a row from a cascade. On other tables the key is imported as NOT VALID.
select format('foreign key %I of %s', conname, ref), 'a row does not meet: delete or correct that row',
    format('select from %s a where num_nulls(%s) = 0 and not exists (select from %s b where (%s) = (%2$s))',
        ref, (select string_agg('a.' || quote_ident(attname), ', ' order by array_position(conkey, attnum))
            from pg_attribute where attrelid = conrelid and attnum = any(conkey)),
        confrelid::regclass, (select string_agg('b.' || quote_ident(attname), ', ' order by array_position(confkey, attnum))
            from pg_attribute where attrelid = confrelid and attnum = any(confkey))),
    array[ref, confrelid::regclass::text], ''
from rel join pg_constraint on conrelid = rel.oid and contype = 'f' and conparentid = 0
where relkind = 'p' and current_setting('server_version_num')::int < 180000 and (confdeltype not in ('a', 'r') or confupdtype not in ('a', 'r'))
    and exists (select from pg_partition_tree(rel.oid) join rel part on part.oid = relid
        where part.relhasrules or exists (select from pg_trigger where tgrelid = relid and not tgisinternal))
union all
select format('column %s.%I', ref, own.attname),
    'is generated or an identity only in this partition, as later versions of PostgreSQL forbid: make it a plain column', 'select', '{}', ''
from rel join pg_inherits on inhrelid = rel.oid join pg_attribute own on own.attrelid = rel.oid and own.attnum > 0
join pg_attribute above on (above.attrelid, above.attname) = (inhparent, own.attname)
where relispartition and (own.attgenerated <> above.attgenerated or own.attidentity <> ''
    and not exists (select from pg_attribute where attrelid = pg_partition_root(rel.oid) and attname = own.attname and attidentity <> ''))
union all
select ref, 'has the name of a system catalog: rename it', 'select', '{}', '' from rel where not pg_table_is_visible(oid)
order by 1
