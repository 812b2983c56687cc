package devstack

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/alicebob/miniredis/v2"
)

const expireEvery = 100 * time.Millisecond

// startRedis runs an in-memory Redis. Losing it at exit is safe: what Portico
// keeps there is rebuilt from PostgreSQL.
func (s *Stack) startRedis() error {
	password := rand.Text()
	redis := miniredis.NewMiniRedis()
	redis.RequireAuth(password)
	if err := redis.StartAddr("127.0.0.1:0"); err != nil {
		return fmt.Errorf("start the embedded Redis: %w", err)
	}
	stop := make(chan struct{})
	var clock sync.WaitGroup
	clock.Go(func() { runClock(redis, stop) })
	s.onClose(func() error {
		close(stop)
		clock.Wait()
		redis.Close()
		return nil
	})
	s.RedisURL = (&url.URL{Scheme: "redis", User: url.UserPassword("", password), Host: redis.Addr()}).String()
	return nil
}

// runClock makes keys expire: in miniredis time stands still unless it is moved.
func runClock(redis *miniredis.Miniredis, stop <-chan struct{}) {
	ticker := time.NewTicker(expireEvery)
	defer ticker.Stop()
	for last := time.Now(); ; {
		select {
		case <-stop:
			return
		case <-ticker.C:
			now := time.Now()
			redis.FastForward(now.Sub(last))
			last = now
		}
	}
}
