<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="user">
  <Desc>The invitations that the caller has received.</Desc>

  <Request method="GET">
    <Sql id="teams">select id, name from invitation join team on id = team_id where user_id = $uid order by id</Sql>
  </Request>

  <Request method="PUT" item="true" status="204">
    <Desc>Accept the invitation to the team with this id.</Desc>
    <Transaction>
      <Sql onblank="You have no such invitation">delete from invitation where team_id = $id and user_id = $uid</Sql>
      <Sql>insert into membership (team_id, user_id, role) values ($id, $uid, 'member') on conflict do nothing</Sql>
    </Transaction>
  </Request>
</Resource>
