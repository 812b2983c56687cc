// Package history records changes of access and the requests made around them,
// and finds the answers that break Portico's promise.
package history

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Right names something that a request needs: a user's role, one of the user's
// passwords, or a token. It is not held until a Change grants it.
type Right string

// Span is when a call began and returned, on the caller's clock.
type Span struct{ Began, Ended time.Time }

// Change is one call that grants or withdraws a Right.
type Change struct {
	Span
	Right Right
	Grant bool
	// Acknowledged is false for a call that failed. Such a call may take effect
	// at any later time, or never.
	Acknowledged bool
}

// Request is one request for a guarded resource.
type Request struct {
	Span
	Node   int
	Needs  []Right
	Status int // 0 if no answer came
}

// History is safe for concurrent use. The zero value is empty.
type History struct {
	mu       sync.Mutex
	changes  map[Right][]Change
	requests []Request
}

// AddChange records a change.
func (h *History) AddChange(c Change) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.changes == nil {
		h.changes = map[Right][]Change{}
	}
	h.changes[c.Right] = append(h.changes[c.Right], c)
}

// AddRequest records a request.
func (h *History) AddRequest(r Request) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.requests = append(h.requests, r)
}

// Verdict is the outcome of Check.
type Verdict struct {
	Violations []string
	// Requests by what the history demanded of them, and got.
	Admitted, Refused int
	// Requests that overlapped a change, so that either answer was right.
	Undecided int
	// Requests that got 503, or no answer. That is always allowed.
	Unavailable int
}

// Check judges every request.
func (h *History) Check() Verdict {
	h.mu.Lock()
	defer h.mu.Unlock()
	var v Verdict
	for _, r := range h.requests {
		violation := func(why string) {
			v.Violations = append(v.Violations, fmt.Sprintf("%s to %s: node %d answered %d for %v, %s",
				clock(r.Began), clock(r.Ended), r.Node, r.Status, r.Needs, why))
		}
		refused := r.Status == http.StatusUnauthorized || r.Status == http.StatusForbidden
		withdrawal, withdrawn := h.withdrawal(r)
		held := h.holdsAll(r)
		switch {
		case r.Status == 0 || r.Status == http.StatusServiceUnavailable:
			v.Unavailable++
		case !refused && r.Status != http.StatusOK:
			violation("which is never right")
		case withdrawn && !refused:
			violation(fmt.Sprintf("but the withdrawal of %s had returned at %s", withdrawal.Right, clock(withdrawal.Ended)))
		case held && refused:
			violation("but the grant of each had returned")
		case withdrawn:
			v.Refused++
		case held:
			v.Admitted++
		default:
			v.Undecided++
		}
	}
	return v
}

func (h *History) withdrawal(r Request) (Change, bool) {
	for _, right := range r.Needs {
		if c, ok := h.settled(right, false, r.Span); ok {
			return c, true
		}
	}
	return Change{}, false
}

func (h *History) holdsAll(r Request) bool {
	return !slices.ContainsFunc(r.Needs, func(right Right) bool {
		_, held := h.settled(right, true, r.Span)
		return !held
	})
}

// settled returns a grant (or a withdrawal) that had returned before the span
// began, if no opposite change can have followed it before the span ended.
func (h *History) settled(right Right, grant bool, during Span) (Change, bool) {
	changes := h.changes[right]
	for _, c := range slices.Backward(changes) {
		if c.Grant != grant || !c.Acknowledged || !c.Ended.Before(during.Began) {
			continue
		}
		undone := slices.ContainsFunc(changes, func(other Change) bool {
			over := other.Acknowledged && other.Ended.Before(c.Began)
			return other.Grant != grant && !over && !other.Began.After(during.Ended)
		})
		if !undone {
			return c, true
		}
	}
	return Change{}, false
}

func clock(t time.Time) string { return t.Format("15:04:05.000") }
