package cli

import (
	"embed"
	"os"

	"github.com/alecthomas/kong"
	"github.com/willabides/kongplete"
)

// The scripts only ask the binary, so they never fall behind it. Where it has
// nothing to offer, the shell offers file names.
//
//go:embed completion
var completionScripts embed.FS

type completionCmd struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"One of ${enum}."`
}

func (c completionCmd) Run() error {
	script, err := completionScripts.ReadFile("completion/portico." + c.Shell)
	if err == nil {
		_, err = os.Stdout.Write(script)
	}
	return err
}

// completeCmd prints the words that can go on from $COMP_LINE.
type completeCmd struct {
	// Bash repeats some of the line's words.
	Words []string `arg:"" optional:""`
}

func (completeCmd) Run(command *kong.Context) error {
	if os.Getenv("COMP_LINE") == "" {
		return UsageError("the shell calls this command; `portico completion` sets that up")
	}
	kongplete.Complete(command.Kong, kongplete.WithExitFunc(func(int) {}))
	return nil
}
