<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Request method="POST" status="201">
    <Desc>Become a member.</Desc>
    <Param name="user" required="true" pattern="[a-z0-9._-]{3,40}"/>
    <!-- A value that starts with $ could be a hash, which would be stored as it is. -->
    <Param name="password" required="true" minlength="10" maxlength="200" pattern="[^$].*"/>
    <Transaction>
      <!-- A trigger hashes the password. A name that is taken gets 409. -->
      <Sql id="account">insert into usr (user_name, pass_word) values ($user, $password) returning user_id</Sql>
      <!-- The role is written here. Never take it from a parameter. -->
      <Sql>insert into usr_role (user_id, role_name) values ($[account][0].user_id, 'member')</Sql>
    </Transaction>
  </Request>
</Resource>
