package contract

import "github.com/portico-api/portico/internal/fault"

// MaxBatch is how many callers one call asks about.
const MaxBatch = 16

// AuthOutcome is the outcome for one caller of a call about several.
type AuthOutcome struct {
	Authentication Authentication `json:"grant,omitzero"`
	Refusal        *fault.Error   `json:"refusal,omitempty"`
}

// OutcomeOf returns the refusal that err stands for, or else auth.
func OutcomeOf(auth Authentication, err error) AuthOutcome {
	if err != nil {
		return AuthOutcome{Refusal: fault.From(err)}
	}
	return AuthOutcome{Authentication: auth}
}

// AuthOutcomes are in the order of the callers that were asked about.
type AuthOutcomes []AuthOutcome

// At returns one caller's outcome. callErr is the error of the call as a whole.
func (v AuthOutcomes) At(i int, callErr error) (Authentication, error) {
	switch {
	case callErr != nil:
		return Authentication{}, callErr
	case i >= len(v):
		return Authentication{}, ErrUnchecked
	case v[i].Refusal != nil:
		return Authentication{}, v[i].Refusal
	}
	return v[i].Authentication, nil
}

// Only is the outcome of a call about one caller.
func Only(outcomes AuthOutcomes, callErr error) (Authentication, error) {
	return outcomes.At(0, callErr)
}
