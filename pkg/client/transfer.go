package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// ExportBackend writes a backend's schema, data, users, settings and resources
// to file, as of one moment. After an error, what was written is of no use.
func (c *Client) ExportBackend(ctx context.Context, name string, file io.Writer) error {
	return c.stream(ctx, http.MethodGet, path("backends", name, "export"), nil, func(body io.Reader) error {
		var end tail
		if _, err := io.Copy(io.MultiWriter(file, &end), body); err != nil {
			return fmt.Errorf("the export broke off: %w", err)
		}
		lines := bytes.Split(bytes.TrimSpace(end), []byte("\n"))
		var last struct {
			Error
			Record struct{ End bool }
		}
		switch err := json.Unmarshal(lines[len(lines)-1], &last); {
		case err == nil && last.Record.End:
			return nil
		case err == nil && last.Message != "":
			return &last.Error
		}
		return errors.New("the export broke off before its end")
	})
}

// ImportBackend fills an empty backend from what [Client.ExportBackend] wrote,
// whole or not at all. With the operator's key, it creates a backend that is missing.
func (c *Client) ImportBackend(ctx context.Context, name string, file io.Reader) (outcome Outcome, err error) {
	err = c.stream(ctx, http.MethodPost, path("backends", name, "import"), io.NopCloser(file), func(body io.Reader) error {
		return json.NewDecoder(body).Decode(&outcome)
	})
	return outcome, err
}

// stream is call for bodies that need not fit in memory.
func (c *Client) stream(ctx context.Context, method, target string, body io.Reader, read func(io.Reader) error) error {
	response, err := c.do(ctx, method, target, "application/octet-stream", body)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	return read(response.Body)
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(data []byte) (int, error) {
	const kept = 8 << 10
	*t = append(*t, data[max(0, len(data)-kept):]...)
	*t = (*t)[max(0, len(*t)-kept):]
	return len(data), nil
}
