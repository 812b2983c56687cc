<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" parent="book">
  <Desc>The loans of a book.</Desc>
  <Request method="GET">
    <Query id="loans">select id, days from loan where book_id = $pid order by id</Query>
  </Request>
  <Request method="POST" status="201">
    <Param name="days" type="number" min="1" max="60" value="14"/>
    <Query id="shelf" output="false">select on_shelf from book where id = $pid</Query>
    <Transaction when="$[shelf][0].on_shelf gt 0">
      <Update>update book set on_shelf = on_shelf - 1 where id = $pid</Update>
      <Sql id="lent">
        insert into loan (reader_id, book_id, days) values ($reader, $pid, $days)
        returning days * (select daily_fee from book where id = book_id) as fee
      </Sql>
    </Transaction>
    <Text id="sorry" when="$[shelf][0].on_shelf eq 0">Every copy is out</Text>
  </Request>
</Resource>
