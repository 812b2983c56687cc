package streams

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Report is how much room JetStream has.
type Report struct {
	ServerVersion string
	// AccountBytes is the account's use of file storage. AccountMaxBytes is negative
	// without a limit; the server's own limit is not visible to an account.
	AccountBytes    uint64
	AccountMaxBytes int64
	// Streams has those that exist.
	Streams []Usage
	// Problems is empty when all is well.
	Problems []Problem
}

// Usage is one stream's use against its limits. A negative limit is none.
type Usage struct {
	Name            string
	Bytes, Messages uint64
	MaxBytes        int64
	// Replicas is how many copies are configured, and CurrentReplicas how many are up to date.
	Replicas, CurrentReplicas int
}

// Problem is something that the operator should put right.
type Problem struct { //nolint:errname // A finding of the report first, and an error second.
	What, Cure string
	cause      error
}

func (p Problem) Error() string { return p.What + ": " + p.Cure }
func (p Problem) Unwrap() error { return p.cause }

// Inspect changes nothing. A JetStream that is off or does not answer is one of the problems.
func Inspect(ctx context.Context, conn *nats.Conn) Report {
	report := Report{ServerVersion: conn.ConnectedServerVersion()}
	if err := report.fill(ctx, conn); err != nil {
		report.Problems = append(report.Problems, explain(err))
	}
	return report
}

func (r *Report) fill(ctx context.Context, conn *nats.Conn) error {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	streams, err := New(conn)
	if err != nil {
		return err
	}
	account, err := streams.Events.AccountInfo(ctx)
	if err != nil {
		return err
	}
	r.AccountBytes, r.AccountMaxBytes = account.Store, account.Limits.MaxStore
	if len(account.Tiers) > 0 {
		// Each tier has a limit of its own, which its streams have reserved from.
		r.AccountMaxBytes = -1
	}
	if r.AccountMaxBytes > 0 && r.AccountBytes > uint64(r.AccountMaxBytes)/10*9 {
		r.add("raise max_file in the account's jetstream block", "the NATS account has used %d of its %d MiB", r.AccountBytes>>20, r.AccountMaxBytes>>20)
	}
	for _, s := range []*Stream{streams.Events, streams.Commands} {
		stream, err := s.Stream(ctx, s.config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			r.add("identity creates it as soon as it can, and its log says what stands in the way", "the stream %s is missing", s.config.Name)
			continue
		} else if err != nil {
			return err
		}
		r.addStream(stream.CachedInfo(), len(conn.Servers()) > 1)
	}
	return nil
}

func (r *Report) addStream(info *jetstream.StreamInfo, clustered bool) {
	config := info.Config
	usage := Usage{Name: config.Name, Bytes: info.State.Bytes, Messages: info.State.Msgs, MaxBytes: config.MaxBytes, Replicas: config.Replicas, CurrentReplicas: 1}
	if info.Cluster != nil {
		for _, peer := range info.Cluster.Replicas {
			if peer.Current && !peer.Offline {
				usage.CurrentReplicas++
			}
		}
	}
	r.Streams = append(r.Streams, usage)

	if usage.CurrentReplicas < usage.Replicas {
		r.add("bring the other NATS servers back", "%d of the %d replicas of %s are up to date", usage.CurrentReplicas, usage.Replicas, config.Name)
	}
	if clustered && usage.Replicas < clusterReplicas {
		r.add(fmt.Sprintf("run `nats stream edit %s --replicas %d`", config.Name, clusterReplicas), "the stream %s does not survive the loss of a NATS server", config.Name)
	}
	if config.Storage == jetstream.MemoryStorage {
		r.add(recreate(config.Name), "the stream %s is kept in memory, and is lost when NATS stops", config.Name)
	}
	if problem := unusable(config); problem != nil {
		r.Problems = append(r.Problems, *problem)
	}
	if config.Name != commandsStream {
		return
	}
	if config.Duplicates > 0 {
		r.add("upgrade NATS to 2.14 or later", "commands are stored only while identity runs")
	}
	if config.MaxAge > 0 {
		r.add("set its max_age to 0", "the stream %s drops a command that has waited for %s", config.Name, config.MaxAge)
	}
	if filled(config, usage.Bytes, 2) {
		r.add("look for \"commands must wait\" in identity's log, or raise the stream's max_bytes",
			"waiting commands take %d of the %d MiB of %s", usage.Bytes>>20, config.MaxBytes>>20, config.Name)
	}
}

func (r *Report) add(cure, what string, args ...any) {
	r.Problems = append(r.Problems, Problem{What: fmt.Sprintf(what, args...), Cure: cure})
}

func recreate(stream string) string {
	return fmt.Sprintf("delete it with `nats stream rm %s`, and identity creates it again", stream)
}

// explain names the cure for an error of JetStream's.
func explain(err error) Problem {
	problem := Problem{fmt.Sprintf("JetStream is not working (%v)", err), "see the log of the NATS server; a cluster needs most of its servers", err}
	switch code := codeOf(err); {
	case code == jetstream.JSErrCodeJetStreamNotEnabledForAccount:
		problem.What, problem.Cure = "the NATS account has no JetStream", "add `jetstream: enabled` to the account, as in deployments/nats/nats.conf"
	case code == jetstream.JSErrCodeJetStreamNotEnabled, errors.Is(err, nats.ErrNoResponders):
		problem.What, problem.Cure = "JetStream is off", "start nats-server with -js; if it ran out of disk, free some and restart it"
	case isOutOfRoom(err):
		problem.What = fmt.Sprintf("JetStream has no room for a stream of %d MiB", leastBytes>>20)
		problem.Cure = "free some disk and restart NATS, or raise the server's max_file_store or the account's max_file"
	case code == codeTooManyStreams:
		problem.What, problem.Cure = "the NATS account may have no more streams", "raise its max_streams; Portico needs two"
	case code == codeNoPeers:
		problem.What, problem.Cure = fmt.Sprintf("the NATS cluster cannot place %d replicas (%v)", clusterReplicas, err), "run three servers with JetStream"
	}
	return problem
}
