<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="user" parent="task">
  <Desc>A task's files.</Desc>

  <Request method="POST" status="201">
    <Param name="file" type="file" required="true"/>
    <Sql id="attachment" single="true">
      insert into attachment (task_id, name, type, bytes) values ($pid, $file.name, $file.type, $file) returning id, name
    </Sql>
  </Request>

  <Request method="GET" item="true">
    <Sql id="f" single="true">select name, type, bytes from attachment where task_id = $pid and id = $id</Sql>
    <File data="$[f].bytes" type="$[f].type" name="$[f].name"/>
  </Request>
</Resource>
