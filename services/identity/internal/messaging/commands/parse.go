package commands

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/pkg/events"
	"github.com/portico-api/portico/services/identity/internal/authenticate/hashing"
	"github.com/portico-api/portico/services/identity/internal/users"
)

const (
	maxIDBytes = 128
	maxRoles   = 100
)

type body struct {
	ID      string   `json:"id"`
	Backend string   `json:"backend"`
	User    string   `json:"user"`
	Role    string   `json:"role"`
	Roles   []string `json:"roles"`
}

// command is a message that has been read. If it is malformed, it has at most
// its id.
type command struct {
	// data is what its outcome says about it.
	data   events.Data
	change users.RoleChange
	// digest is the same for commands that ask for the same, however they are written.
	digest string
}

// parse returns an error whose text is for the sender.
func parse(backend, operation string, message []byte) (command, error) {
	var c command
	b, err := decode(message)
	validID := b.ID != "" && len(b.ID) <= maxIDBytes && !strings.ContainsFunc(b.ID, unicode.IsControl)
	if validID {
		c.data.CommandID = b.ID
	}
	switch {
	case err != nil:
		return c, err
	case !validID:
		return c, fmt.Errorf(`a command needs an "id" of 1 to %d bytes, without control characters`, maxIDBytes)
	case b.Backend != "" && b.Backend != backend:
		return c, fmt.Errorf(`"backend" is %q, but the command was sent to the subject of %q`, b.Backend, backend)
	case !hashing.Typeable(b.User):
		return c, errors.New(`a command needs the name of a "user"`)
	}
	if c.change, err = b.change(operation); err == nil {
		err = c.change.Check()
	}
	if err != nil {
		return c, err
	}
	c.change.UserRef = contract.UserRef{Backend: backend, User: hashing.Normalize(b.User)}
	c.data.User, c.data.Role, c.data.Roles = c.change.User, b.Role, b.Roles
	names := slices.Concat(c.change.Grant, c.change.Revoke)
	sum := sha256.Sum256([]byte(operation + "\x00" + c.change.User + "\x00" + roles.Fold(strings.Join(names, "\x00"))))
	c.digest = hex.EncodeToString(sum[:16])
	return c, nil
}

// decode fills in what it can even if it fails, so that a rejection can name its command.
func decode(message []byte) (b body, err error) {
	message = bytes.TrimPrefix(message, []byte("\ufeff"))
	if !utf8.Valid(message) || !json.Valid(message) {
		return b, errors.New("a command is one JSON object, in UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(message))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&b)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return b, fmt.Errorf("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "a command"), mismatch.Value)
	}
	if err != nil {
		return b, fmt.Errorf("the command has an %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return b, nil
}

func (b body) change(operation string) (change users.RoleChange, err error) {
	switch operation {
	case contract.OpGrantRole:
		change.Grant = []string{b.Role}
	case contract.OpRevokeRole:
		change.Revoke = []string{b.Role}
	case contract.OpSetRoles:
		if b.Roles == nil || b.Role != "" || len(b.Roles) > maxRoles {
			return change, fmt.Errorf(`%s takes "roles", a list of up to %d names, and no "role"`, operation, maxRoles)
		}
		byFold := func(a, b string) int { return strings.Compare(roles.Fold(a), roles.Fold(b)) }
		sorted := slices.SortedStableFunc(slices.Values(b.Roles), byFold)
		return users.RoleChange{Exact: true, Grant: slices.CompactFunc(sorted, func(a, b string) bool { return byFold(a, b) == 0 })}, nil
	default:
		return change, fmt.Errorf("there is no command %q: send role.grant, role.revoke or role.set", operation)
	}
	if b.Role == "" || b.Roles != nil {
		return change, fmt.Errorf(`%s takes a "role", and no "roles"`, operation)
	}
	return change, nil
}
