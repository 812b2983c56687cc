<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="member">
  <Desc>Each member's own notes. $uid is the caller.</Desc>

  <Request method="GET">
    <Sql id="notes">select id, body, created_at from note where author = $uid order by id desc limit 100</Sql>
  </Request>

  <Request method="POST" status="201">
    <Param name="body" type="text" required="true"/>
    <Sql id="note" output="true">insert into note (author, body) values ($uid, $body) returning id, body, created_at</Sql>
  </Request>

  <Request method="DELETE" item="true" status="204">
    <Sql>delete from note where id = $id and author = $uid</Sql>
  </Request>
</Resource>
