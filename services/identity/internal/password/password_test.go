package password

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/fault"
)

// Made by other implementations: the argon2 reference tool, and libxcrypt.
const (
	referenceArgon  = "$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"
	referenceBcrypt = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"
)

func TestStoredForms(t *testing.T) {
	for stored, password := range map[string]string{
		referenceArgon: "password", referenceBcrypt: "U*U", hashArgon("pässword"): "pässword", "cafe\u0301": "caf\u00e9",
	} {
		h, err := parse(stored)
		if err != nil || !h.matches(password) || h.matches(password+"x") {
			t.Errorf("%s must match %q alone: %v", stored, password, err)
		}
	}
}

func TestUnusableHashes(t *testing.T) {
	for stored, want := range map[string]error{
		strings.Replace(referenceBcrypt, "$05$", "$31$", 1):         errCost,
		strings.Replace(referenceArgon, "m=256", "m=4000000", 1):    errCost,
		strings.Replace(referenceArgon, "t=2", "t=4000000000", 1):   errCost,
		strings.Replace(referenceArgon, "p=1", "p=0", 1):            errCost,
		"$P$Babcdefghijklmnopqrstuvwxyz0123":                        errUnknownForm,
		"{bcrypt}" + referenceBcrypt:                                errUnknownForm,
		"argon2" + referenceArgon:                                   errUnknownForm,
		"pbkdf2:sha256:600000$salt$abcdefghijklmnop":                errUnknownForm,
		"$1$saltsalt$abcdefghijklmnopqrstuv":                        errUnknownForm,
		strings.Repeat("5f4dcc3b", 4):                               errUnknownForm,
		"pbkdf2_sha256$600000$salt$abcdefghijklmnopqrstuvwxyz0123=": errUnknownForm,
	} {
		if _, err := parse(stored); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", stored, err, want)
		}
	}
}

func TestFloodLeavesOtherBackendsTheirTurn(t *testing.T) {
	hasher := NewHasher(1)
	var flood sync.WaitGroup
	running, refused, turns := make(chan struct{}), make(chan error, 1), make(chan string)
	for range maxWaiting + 1 {
		flood.Go(func() {
			if err := hasher.run(t.Context(), "noisy", func() { running <- struct{}{}; turns <- "noisy" }); err != nil {
				refused <- err
			}
		})
	}
	if err := <-refused; !errors.Is(err, fault.Unavailable) {
		t.Fatalf("past the limit: got %v, want unavailable", err)
	}
	flood.Go(func() { _ = hasher.run(t.Context(), "quiet", func() { running <- struct{}{}; turns <- "quiet" }) })
	quietTurn := 0
	for turn := range maxWaiting + 1 {
		<-running
		// Each hash takes a while, in which the quiet backend gets in line.
		if quietTurn == 0 {
			bcryptHash(referenceBcrypt).matches("")
		}
		if <-turns == "quiet" {
			quietTurn = turn
		}
	}
	flood.Wait()
	if quietTurn > maxWaiting/2 {
		t.Errorf("the quiet backend waited for %d hashes", quietTurn)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(referenceArgon)
	f.Add(referenceBcrypt)
	f.Add(prehashed + referenceBcrypt)
	f.Fuzz(func(t *testing.T, stored string) {
		h, err := parse(stored)
		if _, plain := h.(clearText); plain && IsHash(stored) {
			t.Errorf("%q would log in as itself", stored)
		}
		if argon, ok := h.(argonHash); ok && (err != nil || uint64(argon.memory)*uint64(argon.passes) > maxArgonWork) {
			t.Errorf("%q passes the cap", stored)
		}
	})
}
