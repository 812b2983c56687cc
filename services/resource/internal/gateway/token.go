package gateway

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/guard"
)

const maxFormBytes = 16 << 10

// issueToken is Metamug's token request.
func (g *Gateway) issueToken(x exchange) error {
	fields, err := readForm(x, "auth", "userid", "password")
	if err != nil {
		return err
	}
	if !strings.EqualFold(fields["auth"], "bearer") {
		return fault.New(fault.Invalid, "The field auth must be bearer")
	}
	token, err := contract.IssueToken.Do(x.r.Context(), g.NATS, contract.IssueRequest{
		Scope: g.Guard.Scope(&x.backend.Backend), User: fields["userid"], Password: fields["password"], Issuer: g.backendURL(x),
	})
	if errors.Is(err, fault.Unauthenticated) {
		x.w.Header().Set("WWW-Authenticate", bearerChallenge(x))
	}
	if err != nil {
		return undecided(err)
	}
	x.w.Header().Set("Content-Type", "application/json")
	x.w.Header().Set("Cache-Control", "no-store")
	_ = json.NewEncoder(x.w).Encode(struct { // a failed write means that the caller has gone
		Token string `json:"token"`
		Type  string `json:"type"`
	}{token, string(contract.Bearer)})
	return nil
}

// readForm returns the required fields of the body. The query string is not
// read: a password there would end up in access logs.
func readForm(x exchange, required ...string) (map[string]string, error) {
	x.r.Body = http.MaxBytesReader(x.w, x.r.Body, maxFormBytes)
	err := x.r.ParseForm()
	if err == nil {
		err = x.r.ParseMultipartForm(maxFormBytes)
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, fault.New(fault.Invalid, "The body must be a form of at most %d KiB", maxFormBytes>>10)
	}
	fields := make(map[string]string, len(required))
	for _, name := range required {
		values := x.r.PostForm[name]
		if len(values) != 1 || values[0] == "" {
			return nil, fault.New(fault.Invalid, "The form in the body needs the field %s, once", name)
		}
		fields[name] = guard.AsText(values[0])
	}
	return fields, nil
}
