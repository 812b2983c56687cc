// Package telemetry gives each request an id, a trace and its metrics, and
// carries the first two across calls between services.
//
// Metrics are registered with Prometheus's default registry, each beside the
// code that it measures. No label takes a value that a caller or an owner chooses.
package telemetry

import (
	"context"
	"net/http"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/zap"
)

// RequestIDHeader is on every answer, and on every call that a request causes.
const RequestIDHeader = "X-Request-Id"

// Latencies is the buckets of every histogram of seconds.
var Latencies = []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30}

var tracer = otel.Tracer("github.com/portico-api/portico")

type requestIDKey struct{}

func requestID(ctx context.Context) string {
	id, _ := ctx.Value(requestIDKey{}).(string)
	return id
}

// RequestID is the log field that ties a line to ctx's request.
func RequestID(ctx context.Context) zap.Field {
	if id := requestID(ctx); id != "" {
		return zap.String("request_id", id)
	}
	return zap.Skip()
}

// Span is a step of a trace.
type Span struct{ span trace.Span }

// End ends the step. An empty failure means that it succeeded. Only a code
// belongs there: a message may quote what a caller sent.
func (s Span) End(failure string) {
	if s.span == nil {
		return
	}
	if failure != "" {
		s.span.SetStatus(codes.Error, failure)
	}
	s.span.End()
}

// child starts a span only within a trace, so that leases and chores make none.
func child(ctx context.Context, name string, kind trace.SpanKind) (context.Context, Span) {
	if !trace.SpanContextFromContext(ctx).IsValid() {
		return ctx, Span{}
	}
	ctx, span := tracer.Start(ctx, name, trace.WithSpanKind(kind))
	return ctx, Span{span}
}

// Calling starts the caller's side of a call, and writes it to the call's header.
func Calling(ctx context.Context, name string, header http.Header) Span {
	ctx, span := child(ctx, name, trace.SpanKindClient)
	propagation.TraceContext{}.Inject(ctx, propagation.HeaderCarrier(header))
	if id := requestID(ctx); id != "" {
		header.Set(RequestIDHeader, id)
	}
	return span
}

// Answering starts the handler's side of a call.
func Answering(ctx context.Context, name string, header http.Header) (context.Context, Span) {
	ctx = context.WithValue(ctx, requestIDKey{}, header.Get(RequestIDHeader))
	return child(propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(header)), name, trace.SpanKindServer)
}
