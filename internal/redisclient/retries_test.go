package redisclient

import (
	"bytes"
	"context"
	"io"
	"net"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

// loseReply makes connections that break once Redis has answered an INCR.
type loseReply struct{}

func (loseReply) ProcessHook(next redis.ProcessHook) redis.ProcessHook { return next }

func (loseReply) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (loseReply) DialHook(next redis.DialHook) redis.DialHook {
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := next(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		return &lossyConn{Conn: conn}, nil
	}
}

type lossyConn struct {
	net.Conn
	sent atomic.Bool
}

func (c *lossyConn) Write(p []byte) (int, error) {
	c.sent.Store(bytes.Contains(p, []byte("incr")))
	return c.Conn.Write(p)
}

func (c *lossyConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err == nil && c.sent.Load() {
		return 0, io.EOF
	}
	return n, err
}

func TestCommandWhoseReplyIsLostRunsOnce(t *testing.T) {
	t.Parallel()
	server := testenv.StartRedis(t)
	patient := redis.NewClient(&redis.Options{Addr: server.Addr})
	defer patient.Close()
	client, err := connect(server.URL, nil)
	must(t, err)
	defer client.Close()
	client.AddHook(loseReply{})

	// On a busy machine, a try can time out before the command is sent.
	for range 20 {
		if err = client.Incr(t.Context(), "count").Err(); patient.Exists(t.Context(), "count").Val() == 1 {
			break
		}
	}
	if count := patient.Get(t.Context(), "count").Val(); err == nil || count != "1" {
		t.Errorf("the command ran %q times, and gave the error %v", count, err)
	}
}
