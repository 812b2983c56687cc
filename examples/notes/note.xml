<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="member">
  <Desc>The caller's own notes.</Desc>

  <Request method="GET">
    <Sql id="notes" limit="limit" offset="offset">select id, body from note where author = $uid order by id</Sql>
  </Request>

  <Request method="POST" status="201">
    <Param name="body" required="true" maxlength="2000"/>
    <Sql id="note">insert into note (author, body) values ($uid, $body) returning id</Sql>
  </Request>

  <Request method="DELETE" item="true" status="204">
    <Sql onblank="You have no such note">delete from note where id = $id and author = $uid</Sql>
  </Request>
</Resource>
