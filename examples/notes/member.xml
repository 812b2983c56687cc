<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="admin">
  <Desc>All members, for an admin.</Desc>

  <Request method="GET">
    <Sql id="members" limit="limit" offset="offset">
      select user_id as id, user_name as name, (select count(*) from note where author = user_id) as notes
      from usr order by user_id
    </Sql>
  </Request>

  <Request method="DELETE" item="true" status="204">
    <Desc>Remove a member with their notes. Their tokens have ended on every node when this answers.</Desc>
    <Sql onblank="No such member">delete from usr where user_id = $id</Sql>
  </Request>
</Resource>
