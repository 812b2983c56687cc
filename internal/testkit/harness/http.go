package harness

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
)

var httpClient = &http.Client{
	Timeout:       Patience,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 16},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Basic returns the Authorization header for a user and password.
func Basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

// Bearer returns the Authorization header for a token.
func Bearer(token string) string { return "Bearer " + token }

// Request is an HTTP request.
type Request struct {
	Method string // POST if there is a Form or a Body, else GET, unless given
	URL    string
	Auth   string // the Authorization header
	Header http.Header
	Form   url.Values
	Body   string
}

// Response is an HTTP response, read to its end.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Try sends the request. If any statuses are given, another one is an error.
func (r Request) Try(ctx context.Context, statuses ...int) (Response, error) {
	header, body, method := http.Header{}, r.Body, http.MethodGet
	if r.Form != nil {
		header.Set("Content-Type", "application/x-www-form-urlencoded")
		body = r.Form.Encode()
	}
	if r.Form != nil || body != "" {
		method = http.MethodPost
	}
	if r.Auth != "" {
		header.Set("Authorization", r.Auth)
	}
	maps.Copy(header, r.Header)
	request, err := http.NewRequestWithContext(ctx, cmp.Or(r.Method, method), r.URL, strings.NewReader(body))
	if err != nil {
		return Response{}, err
	}
	request.Header = header
	answer, err := httpClient.Do(request)
	if err != nil {
		return Response{}, err
	}
	defer func() { _ = answer.Body.Close() }()
	text, err := io.ReadAll(answer.Body)
	response := Response{Status: answer.StatusCode, Header: answer.Header, Body: string(text)}
	if err == nil && len(statuses) > 0 && !slices.Contains(statuses, response.Status) {
		err = fmt.Errorf("%s %s (auth %.30q): status %d, want %v: %.500s", request.Method, r.URL, r.Auth, response.Status, statuses, text)
	}
	return response, err
}

// Want sends the request, and ends the test unless it gets one of the statuses.
func (r Request) Want(tb testing.TB, statuses ...int) Response {
	tb.Helper()
	response, err := r.Try(tb.Context(), statuses...)
	Must(tb, err)
	return response
}

// Decode reads JSON text as a T, or ends the test.
func Decode[T any](tb testing.TB, text string) T {
	tb.Helper()
	var value T
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		tb.Fatalf("%v in: %s", err, text)
	}
	return value
}

// Payload returns the JSON text of a token's claims, unverified.
func Payload(tb testing.TB, token string) string {
	tb.Helper()
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		tb.Fatalf("not a JWT: %q", token)
	}
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	Must(tb, err)
	return string(payload)
}

// JTI returns a token's id.
func JTI(tb testing.TB, token string) string {
	tb.Helper()
	return Decode[struct{ JTI string }](tb, Payload(tb, token)).JTI
}
