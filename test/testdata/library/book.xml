<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Request method="GET">
    <Query id="matches" when="$title ne null">select id, title, daily_fee from book where title like '%$title%'</Query>
    <Query id="books" when="$title eq null">select id from book order by id</Query>
  </Request>
  <Request method="GET" item="true">
    <Query id="book">select title, on_shelf from book where id = $id</Query>
  </Request>
</Resource>
