<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="baz">
  <Desc>Movies with the caller's own ratings. Needs the role baz.</Desc>

  <Request method="GET">
    <Sql id="movies">
      select m.id, m.title, r.stars
      from movie m left join rating r on r.movie_id = m.id and r.user_id = $uid
      order by m.id
    </Sql>
  </Request>

  <Request method="PUT" item="true">
    <Desc>Rate a movie.</Desc>
    <Param name="stars" type="number" required="true" min="1" max="5"/>
    <Sql id="rating">
      insert into rating (movie_id, user_id, stars) values ($id, $uid, $stars)
      on conflict (movie_id, user_id) do update set stars = excluded.stars
      returning movie_id, stars
    </Sql>
  </Request>
</Resource>
