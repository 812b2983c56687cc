package history_test

import (
	"testing"
	"time"

	"github.com/portico-api/portico/test/internal/history"
)

func span(began, ended int64) history.Span {
	return history.Span{Began: time.Unix(began, 0), Ended: time.Unix(ended, 0)}
}

func TestCheck(t *testing.T) {
	changes := []history.Change{
		{Span: span(0, 1), Right: "password", Grant: true, Acknowledged: true},
		{Span: span(0, 1), Right: "role", Grant: true, Acknowledged: true},
		{Span: span(10, 15), Right: "role", Acknowledged: true},
		{Span: span(20, 25), Right: "role", Grant: true, Acknowledged: true},
		{Span: span(30, 35), Right: "role"}, // Failed: it may land at any time.
		{Span: span(40, 45), Right: "role", Grant: true, Acknowledged: true},
		{Span: span(50, 55), Right: "password", Acknowledged: true},
	}
	for name, row := range map[string]struct {
		span          history.Span
		admit, refuse bool
	}{
		"after a grant":                      {span(2, 3), true, false},
		"running when a withdrawal begins":   {span(9, 11), true, true},
		"begun before a withdrawal returns":  {span(14, 17), true, true},
		"after a withdrawal":                 {span(16, 17), false, true},
		"running when the next grant begins": {span(19, 21), true, true},
		"after the next grant":               {span(26, 27), true, false},
		"after a failed withdrawal":          {span(36, 37), true, true},
		"after a grant that it may overtake": {span(46, 47), true, true},
		"after another need is withdrawn":    {span(56, 57), false, true},
	} {
		for status, allowed := range map[int]bool{200: row.admit, 401: row.refuse, 403: row.refuse, 503: true, 0: true, 404: false, 500: false} {
			var h history.History
			for _, change := range changes {
				h.AddChange(change)
			}
			h.AddRequest(history.Request{Span: row.span, Needs: []history.Right{"role", "password"}, Status: status})
			if verdict := h.Check(); (len(verdict.Violations) == 0) != allowed {
				t.Errorf("%s, status %d: %+v", name, status, verdict)
			}
		}
	}
}
