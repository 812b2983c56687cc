package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func secretFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func flagValue(line, name string) (string, error) {
	command, err := newParser().Parse(strings.Fields(line))
	if err != nil {
		return "", err
	}
	flags := command.Flags()
	return flags[slices.IndexFunc(flags, func(f *kong.Flag) bool { return f.Name == name })].Target.String(), nil
}

func TestSecretsAreReadFromFiles(t *testing.T) {
	for _, name := range []string{"master-key", "previous-master-key", "admin-key", "nats-auth-seed", "postgres-url", "redis-url", "nats-url"} {
		t.Setenv("PORTICO_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_"))+"_FILE", secretFile(t, "the "+name+"\n"))
		for _, line := range []string{"dev", "serve all"} {
			if got, err := flagValue(line, name); got != "the "+name {
				t.Errorf("%s: --%s is %q, %v", line, name, got, err)
			}
		}
	}
	for _, row := range [][2]string{{"key", "key"}, {" k y \n", " k y "}, {"\ufeffkey\r\n", "key"}, {"\xff\xfek\x00\r\x00\n\x00", "k"}} {
		text, want := row[0], row[1]
		t.Setenv("PORTICO_ADMIN_KEY_FILE", secretFile(t, text))
		if got, err := flagValue("backend list", "admin-key"); got != want {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	t.Setenv("PORTICO_PASSWORD_FILE", secretFile(t, "correct horse\n"))
	if got, err := flagValue("user add shop ada", "password"); got != "correct horse" {
		t.Errorf("the password is %q, %v", got, err)
	}
	if got, err := flagValue("backend list --admin-key typed", "admin-key"); got != "typed" {
		t.Errorf("got %q, %v; want the command line to win", got, err)
	}
}

func TestABadSecretFileIsRefused(t *testing.T) {
	for _, c := range []struct{ value, path, want string }{
		{"hunter2", secretFile(t, "hunter2"), "both PORTICO_MASTER_KEY and PORTICO_MASTER_KEY_FILE"},
		{"", "hunter2", "no such file"},
		{"", t.TempDir(), "is a directory"},
		{"", secretFile(t, "\n"), "is empty"},
		{"", secretFile(t, "hunter2\xe9"), "not UTF-8"},
		{"", secretFile(t, strings.Repeat("k", maxSecretBytes+1)), "larger than 64 KiB"},
	} {
		t.Setenv("PORTICO_MASTER_KEY", c.value)
		t.Setenv("PORTICO_MASTER_KEY_FILE", c.path)
		if _, err := flagValue("serve all", "master-key"); err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q without the secret", err, c.want)
		}
	}
}

// A flag that is added with such a placeholder must join secretFlags.
func TestEverySecretFlagHasAFile(t *testing.T) {
	var visit func(*kong.Node)
	visit = func(node *kong.Node) {
		for _, f := range node.Flags {
			if slices.Contains([]string{"SECRET", "SEED", "KEY"}, f.PlaceHolder) && !slices.Contains(secretFlags, f.Name) {
				t.Errorf("%s --%s cannot be read from a file", node.FullPath(), f.Name)
			}
		}
		for _, child := range node.Children {
			visit(child)
		}
	}
	visit(newParser().Model.Node)
}
