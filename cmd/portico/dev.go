package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/portico-api/portico/examples"
	"github.com/portico-api/portico/internal/cli"
	"github.com/portico-api/portico/internal/dev/devstack"
	"github.com/portico-api/portico/pkg/client"
)

type devCmd struct {
	Data        string `help:"The folder that holds all state (default: ~/.portico/dev)." placeholder:"DIR"`
	Example     bool   `help:"Add the movie backend, with user foo, password bar and role baz."`
	Listen      string `default:"127.0.0.1:7000" help:"The public port."`
	AdminListen string `default:"127.0.0.1:7001" help:"The admin port."`
	NATSListen  string `default:"127.0.0.1:4222" help:"The port of the embedded NATS server."`
	OpsListen   string `help:"The port of /healthz, /readyz and /metrics, if you want one." placeholder:"ADDRESS"`
	Server
}

func (c *devCmd) Run(ctx context.Context) (err error) {
	log := newLogger(c.LogLevel, true)
	if c.LogLevel == "info" {
		// What is worth knowing at the start is printed below.
		log = log.WithOptions(zap.IncreaseLevel(zap.WarnLevel))
	}
	p, err := newProcess(ctx, &c.Server, allServices, addresses{c.Listen, c.AdminListen, c.OpsListen}, log)
	if err != nil {
		return err
	}
	p.development = true
	stack, err := devstack.Start(ctx, devstack.Config{
		Dir: c.Data, NATSListen: c.NATSListen, Log: log,
		PostgresURL: c.PostgresURL, RedisURL: c.RedisURL, NATSURL: c.NATSURL, MasterKey: c.MasterKey, AdminKey: c.AdminKey,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stack.Close()) }()
	c.PostgresURL, c.RedisURL, c.NATSURL, c.MasterKey, c.AdminKey = stack.PostgresURL, stack.RedisURL, stack.NATSURL, stack.MasterKey, stack.AdminKey
	c.NATSAuthSeed = cmp.Or(stack.NATSAuthSeed, c.NATSAuthSeed)

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return p.run(ctx) })
	group.Go(func() error {
		err := p.readiness.Wait(ctx)
		if err == nil {
			err = c.welcome(ctx, p, stack)
		}
		if ctx.Err() == nil {
			return err
		}
		return nil
	})
	return group.Wait()
}

func (c *devCmd) welcome(ctx context.Context, p *process, stack *devstack.Stack) error {
	publicURL, adminURL := localURL(p.public), localURL(p.admin)
	if err := stack.Announce(adminURL); err != nil {
		return err
	}
	admin, err := client.New(client.Config{URL: adminURL, Key: c.AdminKey})
	if err != nil {
		return err
	}
	calls := ""
	if c.Example {
		if err := addExample(ctx, admin); err != nil {
			return fmt.Errorf("add the example backend: %w", err)
		}
		calls = strings.ReplaceAll(exampleCalls, "URL", publicURL)
	}
	_, err = fmt.Printf("Public port:  %s\nConsole:      %s\nSign in:      %s\n%s\n%sPortico is ready\n",
		publicURL, adminURL, signInAdvice(ctx, admin), psqlAdvice(ctx, admin, stack.PSQL), calls)
	return err
}

// psqlAdvice names a backend if there is one, so that the command works as printed.
func psqlAdvice(ctx context.Context, admin *client.Client, command string) string {
	if command == "" {
		return ""
	}
	backend := "BACKEND"
	if backends, err := admin.Backends(ctx); err == nil && len(backends) > 0 {
		backend = backends[0].Name
	}
	return "psql:         " + command + " " + backend + "\n"
}

// signInAdvice does not fail: a certificate that this machine does not trust is no reason to stop serving.
func signInAdvice(ctx context.Context, admin *client.Client) string {
	link, err := admin.CreateSignInLink(ctx)
	if err != nil {
		return fmt.Sprintf("run `portico console` for a link (making one failed: %v)", err)
	}
	return link.URL + "\n              (works once; `portico console` prints another)"
}

const exampleCalls = `An open resource, then a guarded one with Basic:
curl URL/movie/v1.0/catalog
curl -u foo:bar URL/movie/v1.0/resource

A token, then the guarded resource with a token:
curl -d "auth=bearer&userid=foo&password=bar" URL/movie/
curl -H "Authorization: Bearer $(curl -s -d 'auth=bearer&userid=foo&password=bar' URL/movie/ | cut -sd'"' -f4)" URL/movie/v1.0/resource

`

// addExample leaves a movie backend that has resources as it is: they may be the user's own.
func addExample(ctx context.Context, admin *client.Client) error {
	const name = "movie"
	_, err := admin.CreateBackend(ctx, name)
	if refusal, ok := errors.AsType[*client.Error](err); err != nil && (!ok || refusal.Status != http.StatusConflict) {
		return err
	}
	if deployed, err := admin.Resources(ctx, name); err != nil || len(deployed) > 0 {
		return err
	}
	names, err := fs.Glob(examples.Movie, name+"/*")
	if err != nil {
		return err
	}
	var deployment client.Deployment
	for _, file := range names {
		content, err := examples.Movie.ReadFile(file)
		if err != nil {
			return err
		}
		deployment.Files = append(deployment.Files, client.File{Name: file, Content: content})
	}
	result, err := admin.Deploy(ctx, name, deployment)
	cli.PrintProblems(result.Problems)
	return err
}
