<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="user">
  <Desc>The caller's teams.</Desc>

  <Request method="GET">
    <Sql id="teams">select id, name, role from team join membership on team_id = id where user_id = $uid order by id</Sql>
  </Request>

  <Request method="POST" status="201">
    <Desc>Start a team, as its owner.</Desc>
    <Param name="name" required="true" maxlength="100"/>
    <Transaction>
      <Sql id="team" single="true">insert into team (name) values ($name) returning id, name</Sql>
      <Sql>insert into membership (team_id, user_id, role) values ($[team].id, $uid, 'owner')</Sql>
    </Transaction>
  </Request>
</Resource>
