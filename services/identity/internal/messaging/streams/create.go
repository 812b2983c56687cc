package streams

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// leastBytes is the smallest stream that is worth having.
const leastBytes = 8 << 20

// The server's error codes that the client has no name for.
const (
	codeNoPeers        jetstream.ErrorCode = 10005
	codeTooManyStreams jetstream.ErrorCode = 10027
	codeNoStorage      jetstream.ErrorCode = 10047
	codeNotClustered   jetstream.ErrorCode = 10074
	codeNotStored      jetstream.ErrorCode = 10077
	codeStreamTooLarge jetstream.ErrorCode = 10122
)

// create makes the stream as large as the server allows, up to its usual size.
// JetStream reserves a stream's whole size, and does not tell an account how much is left.
func (s *Stream) create(ctx context.Context) (jetstream.Stream, error) {
	config := s.config
	if s.Conn().ConnectedClusterName() != "" {
		config.Replicas = clusterReplicas
	}
	for {
		stream, err := s.CreateStream(ctx, config)
		switch code := codeOf(err); {
		case code == codeNotClustered && config.Replicas > 1:
			// A lone server has a cluster name too, if it has a leafnode remote.
			config.Replicas = 1
		case code == jetstream.JSErrCodeStreamNameInUse:
			return s.Stream(ctx, config.Name)
		case isOutOfRoom(err) && config.MaxBytes > leastBytes:
			config.MaxBytes /= 2
		default:
			return stream, err
		}
	}
}

func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

func isOutOfRoom(err error) bool {
	code := codeOf(err)
	return code == codeNoStorage || code == codeStreamTooLarge || code == codeNoPeers && strings.Contains(err.Error(), "insufficient storage")
}
