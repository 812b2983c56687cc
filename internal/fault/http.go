package fault

import (
	"encoding/json"
	"net/http"
	"strconv"
	"time"
)

// Write answers with the error body that both ports use.
func (e *Error) Write(w http.ResponseWriter) {
	status := e.Code.Status()
	e.SetRetryAfter(w.Header())
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	// A failed write means that the caller has gone.
	_ = json.NewEncoder(w).Encode(struct {
		Message string `json:"message"`
		Status  int    `json:"status"`
		ErrorID string `json:"errorId,omitempty"`
	}{e.Message, status, e.ID})
}

// SetRetryAfter adds the header to the answers that invite another try.
func (e *Error) SetRetryAfter(header http.Header) {
	if e.Code == Throttled || e.Code == Unavailable {
		seconds := max(1, (e.RetryAfter+time.Second-1)/time.Second)
		header.Set("Retry-After", strconv.Itoa(int(seconds)))
	}
}
