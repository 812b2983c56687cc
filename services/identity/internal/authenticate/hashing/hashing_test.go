package hashing

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/fault"
)

// Made by libxcrypt.
const referenceBcrypt = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"

func TestVerify(t *testing.T) {
	hasher := NewHasher(1)
	own, err := hasher.Hash(t.Context(), "b", "pa\u0308ssword")
	if err != nil {
		t.Fatal(err)
	}
	// Python's bcrypt of long, and Django's hash of a password that is not in NFC.
	const ofLong, decomposed = "$2b$04$ZnvKXYheuavsayeN8jc6I.2NWV5mfaE3xUzI03zXGIA4Dd/D46gE.", "pbkdf2_sha256$1000$salt$Lc0xssB7ccqMAJd9pY0NfdIIYoZ0zWFZ0bx47FiYwXY="
	long := strings.Repeat("x", 72) + "tail"
	for _, c := range []struct {
		stored, typed string
		want          Result
	}{
		{own, "pässword", Result{Match: true}},
		{own, "password", Result{}},
		{"cafe\u0301", "caf\u00e9", Result{Match: true}},
		{"", "", Result{}},
		{referenceBcrypt, "U*U", Result{Match: true}},
		{"{bcrypt}" + referenceBcrypt, "U*U", Result{Match: true, Upgrade: true}},
		{ofLong, long, Result{Match: true}},
		{"{bcrypt}" + ofLong, long, Result{Match: true}},
		{decomposed, "pa\u0308ssword", Result{Match: true, Upgrade: true}},
		{decomposed, decomposed, Result{}},
	} {
		if got, err := hasher.Verify(t.Context(), "b", c.stored, c.typed); got != c.want || err != nil {
			t.Errorf("%q against %s: got %+v, %v, want %+v", c.typed, c.stored, got, err, c.want)
		}
	}
}

func TestHashTakesNoHashForAPassword(t *testing.T) {
	hasher := NewHasher(1)
	if got, err := hasher.Hash(t.Context(), "b", "{bcrypt}"+referenceBcrypt+"\n"); got != "{bcrypt}"+referenceBcrypt {
		t.Errorf("got %s, %v, want the hash itself", got, err)
	}
	if got, err := hasher.Hash(t.Context(), "b", "$y$j9T$salt$"+strings.Repeat("a", 43)); !errors.Is(err, fault.Invalid) {
		t.Errorf("got %s, %v, want a refusal", got, err)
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
	brief, _ := parse(referenceBcrypt)
	quietTurn := 0
	for turn := range maxWaiting + 1 {
		<-running
		// Each hash takes a while, in which the quiet backend gets in line.
		if quietTurn == 0 {
			brief.Matches("")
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
