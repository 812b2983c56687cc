<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Constraint name="usr_user_name_key" code="name_taken" message="This name is taken"/>

  <Request method="POST" status="201">
    <Desc>Create an account.</Desc>
    <Param name="name" required="true" pattern="[a-z0-9._-]{3,40}" message="Use 3 to 40 lower-case letters or digits"/>
    <!-- A value that starts with $ could be a hash, which would be stored as it is. -->
    <Param name="password" required="true" minlength="10" maxlength="200" pattern="[^$].*" message="Use 10 characters or more"/>
    <Transaction>
      <Sql id="user" single="true">insert into usr (user_name, pass_word) values ($name, $password) returning user_id as id</Sql>
      <Sql>insert into usr_role (user_id, role_name) values ($[user].id, 'user')</Sql>
    </Transaction>
  </Request>
</Resource>
