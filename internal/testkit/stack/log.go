package stack

import (
	"strings"
	"sync"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

const shownLines = 40

// serviceLog keeps what the services log.
type serviceLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *serviceLog) logger() *zap.Logger {
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(zap.NewDevelopmentEncoderConfig()), zapcore.AddSync(l), zap.InfoLevel))
}

func (l *serviceLog) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(line)
}

func (l *serviceLog) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// inspect fails tb for a secret or a recovered panic in the log.
func (l *serviceLog) inspect(tb testing.TB, secrets ...string) {
	tb.Helper()
	text := l.String()
	for _, forbidden := range append(secrets, "panic") {
		if at := strings.Index(text, forbidden); at >= 0 {
			tb.Errorf("the services logged %q:\n%.4000s", forbidden, text[at:])
		}
	}
	l.show(tb)
}

// show prints the end of the log if tb has failed.
func (l *serviceLog) show(tb testing.TB) {
	tb.Helper()
	if text := strings.TrimSpace(l.String()); tb.Failed() && text != "" {
		lines := strings.Split(text, "\n")
		tb.Logf("the end of the services' log:\n%s", strings.Join(lines[max(0, len(lines)-shownLines):], "\n"))
	}
}
