package authenticate

import (
	"context"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/format/passhash"
	"github.com/portico-api/portico/internal/ops/telemetry"
	"github.com/portico-api/portico/services/identity/internal/authenticate/authquery"
)

var errEnded = fault.New(fault.Unauthenticated, "The token has been revoked by a change to its user or password").Because(fault.TokenRevoked)

// recheck is one earlier login, and what it is worth now.
type recheck struct {
	attempt
	proof contract.Proof
	auth  contract.Authentication
	err   error
}

// recheck says of each login whether it would still succeed.
func (s *Service) recheck(ctx context.Context, request contract.RecheckRequest) (contract.AuthOutcomes, error) {
	a, err := s.begin(ctx, request.BackendAt, request.Scheme, "")
	if err != nil {
		return nil, undecided(err)
	}
	all := make([]recheck, len(request.Proofs))
	var repeatable []*recheck
	for i, proof := range request.Proofs {
		a.user = proof.User
		all[i] = recheck{attempt: a, proof: proof}
		if began, typed := parsePositionStamp(proof.Stamp); typed {
			all[i].auth, all[i].err = s.recheckByQuery(ctx, a, proof, began)
		} else {
			repeatable = append(repeatable, &all[i])
		}
	}
	if len(repeatable) > 0 {
		if err := a.DB.Use(ctx, func(conn *pgx.Conn) error {
			if retry := repeat(ctx, conn, a.scheme, repeatable); len(retry) > 0 {
				repeat(ctx, conn, a.scheme, retry)
			}
			return nil
		}); err != nil {
			return nil, undecided(err)
		}
	}
	outcomes := make(contract.AuthOutcomes, len(all))
	for i, r := range all {
		outcomes[i] = contract.OutcomeOf(failClosed(r.auth, r.err))
		if refusal := outcomes[i].Refusal; refusal != nil && refusal.Cause != nil {
			s.log.Warn("a recheck failed", telemetry.RequestID(ctx), zap.Error(refusal))
		}
	}
	return outcomes, nil
}

// repeat runs the logins again, with $pass bound to the stored value if that is still the one they proved.
// It returns those that may have found no row because their hash was replaced between the two queries.
func repeat(ctx context.Context, conn *pgx.Conn, scheme *authquery.Scheme, rechecks []*recheck) (retry []*recheck) {
	users := make([]string, len(rechecks))
	for i, r := range rechecks {
		users[i] = r.user
	}
	var unchanged []*recheck
	var logins []authquery.Arguments
	for i, stored := range scheme.StoredPasswords(ctx, conn, users) {
		switch r := rechecks[i]; {
		case stored.Err != nil:
			r.err = misconfigured(r.Name, stored.Err)
		case !stored.Found || !stampHolds(r.StampKey, r.proof.Stamp, stored.Value):
			r.err = errEnded
		default:
			unchanged, logins = append(unchanged, r), append(logins, authquery.Arguments{User: r.user, Pass: stored.Value})
		}
	}
	for i, id := range scheme.IdentifyAll(ctx, conn, logins) {
		switch r := unchanged[i]; {
		case id.Err != nil:
			r.err = misconfigured(r.Name, id.Err)
		case id.Subject != "" && r.proof.Subject != "" && id.Subject != r.proof.Subject:
			r.err = errEnded
		default:
			r.auth = r.grantOf(id.Identity, r.proof.Stamp)
			r.auth.Keys, r.err = r.keys(ctx, conn, id.Subject, &logins[i].Pass)
			if id.Subject == "" && passhash.IsForeign(logins[i].Pass) {
				retry = append(retry, r)
			}
		}
	}
	return retry
}

func (s *Service) recheckByQuery(ctx context.Context, a attempt, proof contract.Proof, began feed.Position) (contract.Authentication, error) {
	auth := contract.Authentication{Proof: proof, CheckedByQuery: true}
	err := a.DB.Use(ctx, func(conn *pgx.Conn) (err error) {
		auth.Keys, err = a.keys(ctx, conn, proof.Subject, nil)
		return err
	})
	if err != nil {
		return contract.Authentication{}, err
	}
	changed, err := s.changes.ChangedSince(ctx, a.ID, auth.Keys, began)
	if err == nil && changed {
		err = errEnded
	}
	return auth, err
}
