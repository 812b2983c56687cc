package contract

import "github.com/portico-api/portico/internal/fault"

// MaxBatch is how many callers one call asks about.
const MaxBatch = 16

// Verdict is the outcome for one caller of a call about several.
type Verdict struct {
	Grant   Grant        `json:"grant,omitzero"`
	Refusal *fault.Error `json:"refusal,omitempty"`
}

// Decide returns the verdict that says err, or else grants.
func Decide(grant Grant, err error) Verdict {
	if err != nil {
		return Verdict{Refusal: fault.From(err)}
	}
	return Verdict{Grant: grant}
}

// Verdicts are in the order of the callers that were asked about.
type Verdicts []Verdict

// At returns one caller's outcome. callErr is the error of the call as a whole.
func (v Verdicts) At(i int, callErr error) (Grant, error) {
	switch {
	case callErr != nil:
		return Grant{}, callErr
	case i >= len(v):
		return Grant{}, ErrUnchecked
	case v[i].Refusal != nil:
		return Grant{}, v[i].Refusal
	}
	return v[i].Grant, nil
}

// Only is the outcome of a call about one caller.
func Only(verdicts Verdicts, callErr error) (Grant, error) { return verdicts.At(0, callErr) }
