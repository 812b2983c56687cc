// Package fault is the error that a caller may see. Its code survives the trip
// over NATS and decides the HTTP status; any other error is a cause for the log.
package fault

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"
)

// Code is a kind of failure. errors.Is(err, fault.NotFound) matches on it.
type Code string

// The codes are promised to callers, and part of the protocol between services: add, never rename.
const (
	Invalid          Code = "invalid"
	Unauthenticated  Code = "unauthenticated"
	Forbidden        Code = "forbidden"
	NotFound         Code = "not_found"
	MethodNotAllowed Code = "method_not_allowed"
	Conflict         Code = "conflict"
	TooLarge         Code = "too_large"
	UnsupportedMedia Code = "unsupported_media"
	Throttled        Code = "throttled"
	Internal         Code = "internal"
	BadGateway       Code = "bad_gateway"
	Unavailable      Code = "unavailable"
	Timeout          Code = "timeout"
)

var statuses = map[Code]int{
	Invalid:          http.StatusBadRequest,
	Unauthenticated:  http.StatusUnauthorized,
	Forbidden:        http.StatusForbidden,
	NotFound:         http.StatusNotFound,
	MethodNotAllowed: http.StatusMethodNotAllowed,
	Conflict:         http.StatusConflict,
	TooLarge:         http.StatusRequestEntityTooLarge,
	UnsupportedMedia: http.StatusUnsupportedMediaType,
	Throttled:        http.StatusTooManyRequests,
	BadGateway:       http.StatusBadGateway,
	Unavailable:      http.StatusServiceUnavailable,
	Timeout:          http.StatusGatewayTimeout,
}

func (c Code) Error() string { return string(c) }

// Status is the HTTP status that stands for the code.
func (c Code) Status() int {
	if status, ok := statuses[c]; ok {
		return status
	}
	return http.StatusInternalServerError
}

// Error keeps what the caller is told apart from what caused it.
type Error struct {
	Code       Code          `json:"code"`
	Reason     Reason        `json:"reason,omitempty"`
	Message    string        `json:"message"`
	RetryAfter time.Duration `json:"retry_after,omitempty"`
	// ID ties the answer to the log line that holds the cause.
	ID string `json:"id,omitempty"`
	// OAuth is the error's name on the OAuth routes.
	OAuth OAuthName `json:"oauth,omitempty"`
	// Status replaces the status of the Code, in an error that a backend's owner declared.
	Status int `json:"-"`
	// Fields are the parameters or columns at fault.
	Fields []Field `json:"-"`
	// ForOwner asks that the Cause be kept for the backend's owner, though the status is below 500.
	ForOwner bool `json:"-"`
	// Cause never leaves the process.
	Cause error `json:"-"`
}

// New returns an error whose message is safe to show to the caller.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Wrap is New with a cause for the log.
func Wrap(cause error, code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Cause: cause}
}

// Throttle returns the refusal of a caller who may try again after wait.
func Throttle(wait time.Duration, format string, args ...any) *Error {
	return &Error{Code: Throttled, Message: fmt.Sprintf(format, args...), RetryAfter: wait}
}

// Waiting is the error of a wait that ended with ctx; what completes "while waiting …".
func Waiting(ctx context.Context, what string) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return New(Timeout, "The time limit passed while waiting %s", what)
	}
	return ctx.Err()
}

// From returns the *Error in err's chain, or an Internal one that hides err.
func From(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return Wrap(err, Internal, "Internal Server Error")
}

func (e *Error) Error() string {
	if e.Cause == nil {
		return e.Message
	}
	return e.Message + ": " + e.Cause.Error()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Is matches the error's Code.
func (e *Error) Is(target error) bool { return target == e.Code }
