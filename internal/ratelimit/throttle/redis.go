package throttle

import (
	"context"
	"crypto/rand"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/redisclient"
)

// restFor is how long Redis is left alone after it fails.
const restFor = time.Second

// redisStore is the counts in Redis. A backend has three keys: a hash of failures
// by counter, a sorted set of when each counter's window ends, and a sorted set
// of the logins that are running. Times are Redis's, so nodes' clocks do not matter.
type redisStore struct {
	client    redisclient.Client
	log       *zap.Logger
	restUntil atomic.Int64 // Unix nanoseconds
}

// InRedis counts in Redis. While Redis is away, each node counts alone.
func InRedis(client redisclient.Client, log *zap.Logger) Store {
	return &redisStore{client: client, log: log}
}

// The braces keep the keys in one slot of a Redis Cluster.
func keys(backendID string) []string {
	prefix := "portico:logins:{" + backendID + "}:"
	return []string{prefix + "failures", prefix + "windows", prefix + "running"}
}

// counters names the account's two counters. A place's name starts with both.
func (a account) counters() (address, user string) {
	address = a.Network.String() + " "
	return address, address + a.User
}

const scriptStart = `
	local failures, windows, running = KEYS[1], KEYS[2], KEYS[3]
	local address, user, place = ARGV[1], ARGV[2], ARGV[3]
	local time = redis.call('TIME')
	local now = tonumber(time[1]) * 1000 + math.floor(tonumber(time[2]) / 1000)
	local function tally(counter)
		local left = tonumber(redis.call('ZSCORE', windows, counter) or 0) - now
		if left <= 0 then return 0, 0 end
		return tonumber(redis.call('HGET', failures, counter) or 0), left
	end
	local function standing(done)
		local ofUser, userLeft = tally(user)
		local ofAddress, addressLeft = tally(address)
		return {done, ofUser, userLeft, ofAddress, addressLeft}
	end`

const reserveScript = scriptStart + `
	redis.call('ZREMRANGEBYSCORE', running, '-inf', now)
	local places = redis.call('ZRANGE', running, 0, -1)
	local function full(counter, limit)
		local count = tally(counter)
		for _, other in ipairs(places) do
			if string.sub(other, 1, #counter) == counter then count = count + 1 end
		end
		return limit > 0 and count >= limit
	end
	if full(user, tonumber(ARGV[4])) or full(address, tonumber(ARGV[5])) then return standing(0) end
	redis.call('ZADD', running, now + tonumber(ARGV[6]), place)
	redis.call('PEXPIRE', running, ARGV[6])
	return standing(1)`

// Each failure removes more expired counters than it can add.
const failScript = scriptStart + `
	redis.call('ZREM', running, place)
	for _, counter in ipairs({address, user}) do
		local count = tally(counter)
		if count == 0 then redis.call('ZADD', windows, now + tonumber(ARGV[4]), counter) end
		redis.call('HSET', failures, counter, count + 1)
	end
	for _, counter in ipairs(redis.call('ZRANGEBYSCORE', windows, '-inf', now, 'LIMIT', 0, 32)) do
		redis.call('ZREM', windows, counter)
		redis.call('HDEL', failures, counter)
	end
	redis.call('PEXPIRE', failures, ARGV[4])
	redis.call('PEXPIRE', windows, ARGV[4])
	return standing(1)`

func (c *redisStore) reserve(ctx context.Context, a account, limits Limits) (place string, standing report, answered bool) {
	_, user := a.counters()
	place = user + " " + rand.Text()
	standing, reserved, answered := c.run(ctx, reserveScript, a, place, limits.PerUser, limits.PerAddress, placeLasts.Milliseconds())
	if !reserved {
		place = ""
	}
	return place, standing, answered
}

func (c *redisStore) release(ctx context.Context, a account, place string) {
	c.note(c.client.Do(ctx, "zrem", keys(a.BackendID)[2], place))
}

func (c *redisStore) fail(ctx context.Context, a account, place string) report {
	standing, _, _ := c.run(ctx, failScript, a, place, window.Milliseconds())
	return standing
}

func (c *redisStore) run(ctx context.Context, script string, a account, args ...any) (standing report, done, answered bool) {
	if time.Now().UnixNano() < c.restUntil.Load() {
		return report{account: a}, false, false
	}
	address, user := a.counters()
	n, err := c.client.Eval(ctx, script, keys(a.BackendID), append([]any{address, user}, args...)...)
	if c.note(err); err != nil {
		return report{account: a}, false, false
	}
	return report{a, tally{n[1], time.Duration(n[2]) * time.Millisecond}, tally{n[3], time.Duration(n[4]) * time.Millisecond}}, n[0] == 1, true
}

func (c *redisStore) remove(ctx context.Context, backendID string) {
	all := keys(backendID)
	c.note(c.client.Do(ctx, "del", all[0], all[1], all[2]))
}

// note has Redis left alone for a moment if it failed, and logs an outage once.
func (c *redisStore) note(err error) {
	if now := time.Now(); err != nil && c.restUntil.Swap(now.Add(restFor).UnixNano()) < now.Add(-10*time.Second).UnixNano() {
		c.log.Warn("Redis is not answering, or takes no writes; failed logins are counted on the nodes", zap.Error(err))
	}
}
