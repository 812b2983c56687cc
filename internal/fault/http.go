package fault

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strconv"
	"time"
)

// Body is an error as callers see it, on both ports and on NATS.
type Body struct {
	Message string  `json:"message"`
	Status  int     `json:"status"`
	ErrorID string  `json:"errorId,omitempty"`
	Code    string  `json:"code"`
	Fields  []Field `json:"fields,omitempty"`
}

// Field is a parameter or a column, and what is wrong with it.
type Field struct {
	Name    string `json:"name"`
	Message string `json:"message"`
}

// Body leaves out the cause.
func (e *Error) Body() Body {
	return Body{e.Message, e.status(), e.ID, e.PublicCode(), e.Fields}
}

func (e *Error) status() int { return cmp.Or(e.Status, e.Code.Status()) }

// Write answers with the error's Body.
func (e *Error) Write(w http.ResponseWriter) {
	e.SetRetryAfter(w.Header())
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(e.status())
	// A failed write means that the caller has gone.
	_ = json.NewEncoder(w).Encode(e.Body())
}

// SetRetryAfter adds the header to the answers that invite another try.
func (e *Error) SetRetryAfter(header http.Header) {
	if e.Code == Throttled || e.Code == Unavailable {
		seconds := max(1, (e.RetryAfter+time.Second-1)/time.Second)
		header.Set("Retry-After", strconv.Itoa(int(seconds)))
	}
}
