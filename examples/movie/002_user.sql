-- A trigger hashes the password on its way in.
insert into usr (user_name, pass_word) values ('foo', 'bar');
insert into usr_role (role_name, user_id) select 'baz', user_id from usr where user_name = 'foo';
