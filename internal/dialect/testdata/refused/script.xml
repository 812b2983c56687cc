<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Request method="GET">
    <Script id="fines" file="fines.groovy"/>
  </Request>
</Resource>
