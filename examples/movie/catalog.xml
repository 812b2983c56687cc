<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0">
  <Desc>All movies. Open to anyone.</Desc>

  <Request method="GET">
    <Sql id="movies" limit="limit" offset="offset">
      select id, title, year from movie where $q is null or title ilike '%$q%' order by id
    </Sql>
  </Request>

  <Request method="GET" item="true">
    <Sql id="movie" onblank="No such movie">
      select m.id, m.title, m.year, round(avg(r.stars), 1) as stars
      from movie m left join rating r on r.movie_id = m.id
      where m.id = $id group by m.id
    </Sql>
  </Request>
</Resource>
