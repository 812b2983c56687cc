package passhash

import (
	"errors"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Made by other implementations: the argon2 reference tool, and libxcrypt.
const (
	referenceArgon  = "$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"
	referenceBcrypt = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"
)

// foreignHashes maps hashes of "pässword" to the program that made each.
func foreignHashes(t testing.TB) map[string]string {
	t.Helper()
	data, err := os.ReadFile("testdata/hashes.tsv")
	if err != nil || len(data) == 0 {
		t.Fatalf("no hashes: %v", err)
	}
	makers := map[string]string{}
	for line := range strings.Lines(string(data)) {
		maker, hash, _ := strings.Cut(strings.TrimSpace(line), "\t")
		makers[hash] = maker
	}
	return makers
}

func wantOnlyMatch(t *testing.T, stored, password string) {
	t.Helper()
	if h, err := Parse(stored); err != nil || !h.Matches(password) || h.Matches("x"+password) || h.Matches(stored) {
		t.Errorf("%s must match %q alone: %v", stored, password, err)
	}
}

func TestHashesOfOtherPrograms(t *testing.T) {
	for hash, maker := range foreignHashes(t) {
		wantOnlyMatch(t, hash, "pässword")
		stored, _ := Recognize(" " + hash + "\r\n")
		wantOnlyMatch(t, stored, "pässword")
		if !IsForeign(stored) {
			t.Errorf("%s's %s would never be replaced", maker, stored)
		}
	}
}

func TestPublishedHashes(t *testing.T) {
	for stored, password := range map[string]string{
		referenceArgon:  "password",
		referenceBcrypt: "U*U",
		// ASP.NET Core Identity, versions 2 and 3.
		"ANXrDknc7fGPpigibZXXZFMX4aoqz44JveK6jQuwY3eH/UyPhvr5xTPeGYEckLxz9A==":                 "my password",
		"AQAAAAEAACcQAAAAEAABAgMEBQYHCAkKCwwNDg+yWU7rLgUwPZb1Itsmra7cbxw2EFpwpVFIEtP+JIuUEw==": "my password",
		"AQAAAAIAAAAyAAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4B6pZWND6zgESBuWiHw":                         "my password",
		// Firebase's example for its scrypt.
		"$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==" +
			"$42xEC+ixf3L2lw==$lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==": "user1password",
	} {
		wantOnlyMatch(t, stored, password)
	}
}

func TestOwnHashesAreNotForeign(t *testing.T) {
	own := New("pässword", []byte("sixteen bytes ok"))
	wantOnlyMatch(t, own, "pässword")
	for _, stored := range []string{own, referenceBcrypt, "$sha256-bcrypt" + referenceBcrypt, "in the clear"} {
		if IsForeign(stored) {
			t.Errorf("%s would be replaced", stored)
		}
	}
}

func TestValuesThatMatchNothing(t *testing.T) {
	key := strings.Repeat("a", 43)
	for stored, want := range map[string]error{
		strings.Replace(referenceBcrypt, "$05$", "$31$", 1):                    ErrCost,
		"{bcrypt}" + strings.Replace(referenceBcrypt, "$05$", "$15$", 1):       ErrCost,
		strings.Replace(referenceArgon, "m=256", "m=4000000", 1):               ErrCost,
		strings.Replace(referenceArgon, "t=2", "t=4000000000", 1):              ErrCost,
		strings.Replace(referenceArgon, "p=1", "p=0", 1):                       ErrCost,
		"pbkdf2_sha256$3000001$salt$" + key:                                    ErrCost,
		"pbkdf2_sha256$1500001$salt$" + key + key:                              ErrCost,
		"pbkdf2_sha256$0$salt$" + key:                                          ErrCost,
		"scrypt$262144$salt$8$1$" + key:                                        ErrCost,
		"scrypt$131072$salt$8$2$" + key:                                        ErrCost,
		"scrypt$1000$salt$8$1$" + key:                                          ErrCost,
		"$scrypt$ln=64,r=8,p=1$c2FsdA$" + key:                                  ErrCost,
		"$fbscrypt$v=1,n=14,r=8,p=1,ss=,sk=$c2FsdA$" + key:                     ErrUnknown,
		"$fbscrypt$v=1,n=14,r=8,p=1,ss=,sk=c2FsdA$c2FsdA$" + key:               ErrCost,
		"$5$rounds=999999999$salt$" + key:                                      ErrCost,
		"$6$salt$" + key:                                                       ErrCost,
		"$P$z" + key[:30]:                                                      ErrCost,
		"AQAAAAEAACcQ/////wABAgMEBQYHCAkKCwwNDg+yWU7rLgUwPZb1Itsmra7cbxw2EFpw": ErrCost,
		"$y$j9T$salt$" + key:                                                   ErrUnknown,
		"pbkdf2_sha224$1000$salt$" + key:                                       ErrUnknown,
		strings.Replace(referenceArgon, "argon2id", "argon2d", 1):              ErrUnknown,
		strings.Repeat("5f4dcc3b", 4):                                          ErrUnknown,
		"$2 for a coffee":                                                      ErrNoHash,
	} {
		if _, err := Parse(stored); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", stored, err, want)
		}
	}
}

// Release 0.1.0 compares a stored value as a password in the clear, unless it matches likelyHash.
func TestNoStoredFormLogsInOnTheFirstRelease(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, stored := range rapid.SliceOfN(rapid.StringMatching(unmistakable.String()), 10, 10).Draw(t, "stored") {
			if !likelyHash.MatchString(stored) {
				t.Fatalf("%s would log in as itself", stored)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(referenceArgon)
	f.Add("$sha256-bcrypt" + referenceBcrypt)
	for hash := range foreignHashes(f) {
		f.Add(hash)
	}
	f.Fuzz(func(t *testing.T, stored string) {
		h, err := Parse(stored)
		if errors.Is(err, ErrNoHash) && Resembles(stored) {
			t.Errorf("%q would log in as itself", stored)
		}
		if argon, ok := h.(Argon2); ok && (err != nil || argon.memory*argon.passes > maxArgonWork) {
			t.Errorf("%q passes the cap", stored)
		}
	})
}
