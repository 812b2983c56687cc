<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="user" parent="team">
  <Desc>A team's members.</Desc>

  <Before>
    <Sql output="false">select require($pid, 'member')</Sql>
  </Before>

  <Request method="GET">
    <Sql id="members">
      select user_id as id, user_name as name, role from membership join usr using (user_id) where team_id = $pid order by user_id
    </Sql>
  </Request>

  <Request method="DELETE" item="true" status="204">
    <Desc>Leave the team or, as an owner, remove a member.</Desc>
    <Sql when="$id ne $uid" output="false">select require($pid, 'owner')</Sql>
    <Transaction>
      <!-- The lock keeps two owners from leaving at once. -->
      <Sql output="false">select id from team where id = $pid for update</Sql>
      <Sql onblank="The team has no such member">delete from membership where team_id = $pid and user_id = $id</Sql>
      <Sql id="owners" output="false">select count(*) from membership where team_id = $pid and role = 'owner'</Sql>
      <Fail when="$[owners][0].count eq 0" status="422" code="last_owner" message="A team needs an owner"/>
    </Transaction>
  </Request>
</Resource>
