package cli

import (
	"context"
	"strconv"

	"github.com/portico-api/portico/pkg/client"
)

type signingKeyCmd struct {
	Admin
	List   signingKeyListCmd   `cmd:"" help:"List the keys whose tokens are accepted."`
	Rotate signingKeyRotateCmd `cmd:"" help:"Sign with a new key. Earlier tokens stay good."`
	Retire signingKeyRetireCmd `cmd:"" help:"End a key and its tokens at once, on every node."`
}

type signingKeyListCmd struct{ OnBackend }

func (c signingKeyListCmd) Run(ctx context.Context, s *session) error {
	keys, err := s.SigningKeys(ctx, c.Backend)
	if err != nil {
		return err
	}
	return printList(s, keys, "KID ALG CURRENT CREATED", func(k client.SigningKey) []string {
		return []string{k.KID, k.Algorithm, strconv.FormatBool(k.Current), formatTime(k.CreatedAt)}
	})
}

type signingKeyRotateCmd struct {
	OnBackend
	Retire bool `help:"Also retire all earlier keys, which ends their tokens."`
}

func (c signingKeyRotateCmd) Run(ctx context.Context, s *session) error {
	key, err := s.RotateSigningKey(ctx, c.Backend, client.Rotation{Retire: c.Retire})
	if err == nil && s.flags.JSON {
		return printJSON(key)
	}
	earlier := "stay good"
	if c.Retire {
		earlier = "have ended"
	}
	return s.done(err, "%s now signs with %s key %s; earlier tokens %s", c.Backend, key.Algorithm, key.KID, earlier)
}

type signingKeyRetireCmd struct {
	OnBackend
	KID string `arg:"" name:"kid" help:"The key, as the kid in a token's header names it."`
}

func (c signingKeyRetireCmd) Run(ctx context.Context, s *session) error {
	return s.done(s.RetireSigningKey(ctx, c.Backend, c.KID), "Retired key %s; its tokens have ended", c.KID)
}
