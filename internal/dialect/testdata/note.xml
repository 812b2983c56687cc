<?xml version="1.0" encoding="UTF-8"?>
<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="member">
  <Desc>Notes from the café, with their price in €.</Desc>
  <Request method="GET">
    <Sql id="notes" limit="limit" offset="offset">
      select id, body from note where owner = $uid and price lt 10 and body like '%$q%' order by id
    </Sql>
  </Request>
  <Request method="POST" status="201" auth="writer">
    <Param name="body" type="text" required="true" maxlength="500"/>
    <Transaction when="$body ne 'déjà vu'">
      <Sql id="note">insert into note(owner, body) values($uid, $body) returning id</Sql>
    </Transaction>
    <Header name="Location" value="note/$[note][0].id"/>
    <XRequest url="{{hook}}/notes" method="POST">
      <Body>{"id": $[note][0].id, "text": "Größe &amp; $body"}</Body>
    </XRequest>
  </Request>
</Resource>
