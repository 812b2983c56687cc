<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="user" parent="team">
  <Desc>The invitations that a team's owners have sent.</Desc>

  <Before>
    <Sql output="false">select require($pid, 'owner')</Sql>
  </Before>

  <Request method="GET">
    <Sql id="invitations">
      select user_id as id, user_name as name from invitation join usr using (user_id) where team_id = $pid order by user_id
    </Sql>
  </Request>

  <Request method="POST" status="201">
    <Constraint name="invitation_pkey" code="invited" message="This user has been invited already"/>
    <Param name="name" required="true"/>
    <Sql onblank="There is no such user" output="false">
      insert into invitation (team_id, user_id) select $pid, user_id from usr where user_name = $name
    </Sql>
  </Request>

  <Request method="DELETE" item="true" status="204">
    <Sql onblank="There is no such invitation">delete from invitation where team_id = $pid and user_id = $id</Sql>
  </Request>
</Resource>
