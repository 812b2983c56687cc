<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Desc>Says hello to anyone.</Desc>

  <Request method="GET">
    <Sql id="greeting">select 'Hello' as message, now() as at</Sql>
  </Request>
</Resource>
