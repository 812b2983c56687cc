package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// newLogger writes to standard error: JSON, or lines for people.
func newLogger(levelName string, forPeople bool) *zap.Logger {
	level, _ := zapcore.ParseLevel(levelName) // the flag admits only known names
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if forPeople {
		format.EncodeTime = zapcore.TimeEncoderOfLayout(time.TimeOnly)
		encoder = zapcore.NewConsoleEncoder(format)
	}
	// In an outage every request has the same thing to say.
	log := zap.New(zapcore.NewSamplerWithOptions(zapcore.NewCore(encoder, zapcore.Lock(os.Stderr), level), time.Second, 20, 1000))
	redis.SetLogger(redisLogger{log.Named("redis")})
	return log
}

// redisLogger takes go-redis's own messages, which repeat errors that its callers report.
type redisLogger struct{ log *zap.Logger }

func (l redisLogger) Printf(_ context.Context, format string, args ...any) {
	l.log.Debug(fmt.Sprintf(format, args...))
}
