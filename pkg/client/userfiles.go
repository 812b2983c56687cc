package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
)

// Existing is what an import does with a user whom the backend has already.
type Existing string

// The choices. The empty one is RefuseExisting.
const (
	RefuseExisting Existing = "refuse"
	SkipExisting   Existing = "skip"
	// UpdateExisting sets the row's password, if it has one, and adds its roles.
	UpdateExisting Existing = "update"
)

// UserImport is a CSV file of users, as it was saved.
type UserImport struct {
	File     File     `json:"file"`
	Existing Existing `json:"existing,omitempty"`
	// DryRun checks every row and changes nothing.
	DryRun bool `json:"dry_run,omitempty"`
}

// ImportProgress counts the passwords that have been hashed, which is what takes the time.
type ImportProgress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

// ImportResult is what an import did or, in a dry run, would do.
type ImportResult struct {
	Added   int `json:"added"`
	Updated int `json:"updated"`
	Skipped int `json:"skipped"`
	// Problems that are more than warnings keep the whole file out.
	Problems []Problem `json:"problems"`
}

// Refused reports whether any problem is more than a warning.
func (r ImportResult) Refused() bool { return DeployResult{Problems: r.Problems}.Refused() }

// ImportUpdate is one line of the answer to an import. The last has a Result or an Error.
type ImportUpdate struct {
	Progress *ImportProgress `json:"progress,omitempty"`
	Result   *ImportResult   `json:"result,omitempty"`
	Error    *Error          `json:"error,omitempty"`
}

// ErrImportRefused is ImportUsers' error when the result's Problems kept the file out.
var ErrImportRefused = &Error{Status: http.StatusUnprocessableEntity, Message: "the file has errors; nothing was imported"}

// ImportUsers adds a file's users in one transaction. progress may be nil.
func (c *Client) ImportUsers(ctx context.Context, backend string, users UserImport, progress func(ImportProgress)) (ImportResult, error) {
	response, err := exchange(ctx, c, http.MethodPost, path("backends", backend, "user-imports"), users)
	if err != nil {
		return ImportResult{}, err
	}
	defer func() { _ = response.Body.Close() }()
	for lines := json.NewDecoder(response.Body); ; {
		var update ImportUpdate
		switch err := lines.Decode(&update); {
		case err != nil:
			return ImportResult{}, fmt.Errorf("the import was cut off, and took effect whole or not at all: %w", err)
		case update.Error != nil:
			return ImportResult{}, update.Error
		case update.Result != nil && update.Result.Refused():
			return *update.Result, ErrImportRefused
		case update.Result != nil:
			return *update.Result, nil
		case update.Progress != nil && progress != nil:
			progress(*update.Progress)
		}
	}
}

// ExportUsers writes a backend's users as CSV, with or without their password hashes.
func (c *Client) ExportUsers(ctx context.Context, backend string, hashes bool, to io.Writer) error {
	response, err := exchange(ctx, c, http.MethodGet, path("backends", backend, "user-export")+query("hashes", strconv.FormatBool(hashes)), none{})
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if _, err := io.Copy(to, response.Body); err != nil {
		return fmt.Errorf("the export is incomplete: %w", err)
	}
	return nil
}
