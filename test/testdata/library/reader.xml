<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Request method="POST" status="201">
    <Param name="name" required="true"/>
    <Param name="email" type="email" required="true"/>
    <Sql id="joined">insert into reader (name, email) values ($name, $email) returning id, name</Sql>
  </Request>
</Resource>
