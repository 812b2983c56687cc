package client

import (
	"context"
	"fmt"
	"net/http"
)

// SQLResult is what a script did, up to the statement that failed, if one did.
type SQLResult struct {
	Statements []StatementResult `json:"statements"`
	Error      *SQLError         `json:"error,omitempty"`
}

// StatementResult is the outcome of one statement.
type StatementResult struct {
	// Tag is PostgreSQL's summary, such as "INSERT 0 1".
	Tag     string   `json:"tag"`
	Columns []string `json:"columns,omitempty"`
	// Rows hold each value as PostgreSQL writes it; nil is NULL.
	Rows [][]*string `json:"rows,omitempty"`
	// Truncated is set when rows were left out for the limit on a script's output.
	Truncated bool     `json:"truncated,omitempty"`
	Notices   []string `json:"notices,omitempty"`
}

// SQLError is why a script stopped.
type SQLError struct {
	Line    int    `json:"line"`
	Message string `json:"message"`
	// Code is the SQLSTATE, if the error is PostgreSQL's.
	Code string `json:"code,omitempty"`
}

func (e *SQLError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// SQL runs a script as the backend's own role. As in psql, each statement
// commits by itself unless the script opens a transaction. If one fails, the
// error is the result's [*SQLError].
func (c *Client) SQL(ctx context.Context, backend, script string) (SQLResult, error) {
	result, err := call[SQLResult](ctx, c, http.MethodPost, path("backends", backend, "sql"), map[string]string{"sql": script})
	if err == nil && result.Error != nil {
		err = result.Error
	}
	return result, err
}
