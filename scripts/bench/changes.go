package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/portico-api/portico/pkg/events"
)

const (
	changeEvery      = 10 * time.Millisecond
	maxChangesAtOnce = 64
	changedUsers     = 200
	// spareRole guards nothing, so its holders' reads keep their answer. Each change
	// to it still makes the nodes check that user again.
	spareRole = "spare"
)

// roleChanger grants a role to one user after the other, then revokes it, and so on.
type roleChanger struct {
	*stack
	backend string
	made    int
}

// run starts changes on a fixed schedule, whether or not the earlier ones have
// returned, and times each from the moment at which it was due.
func (c *roleChanger) run(ctx context.Context, duration time.Duration) (sample, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(maxChangesAtOnce)
	delays := make([]time.Duration, duration/changeEvery)
	began := time.Now()
	for i := range delays {
		due := began.Add(time.Duration(i) * changeEvery)
		time.Sleep(time.Until(due))
		change, user := c.admin.GrantRole, userName(1+c.made%changedUsers)
		if c.made/changedUsers%2 == 1 {
			change = c.admin.RevokeRole
		}
		c.made++
		group.Go(func() error {
			err := change(ctx, c.backend, user, spareRole)
			delays[i] = time.Since(due)
			return err
		})
	}
	err := group.Wait()
	return sample{delays: delays, span: max(duration, time.Since(began))}, err
}

func (p *plan) rolesChange(b *backend) (measure, error) {
	return (&roleChanger{stack: p.stack, backend: b.name}).run, nil
}

func (p *plan) readsWhileRolesChange(b *backend) (measure, error) {
	reads := newLoad(p.node, oneRow.requests(b.path("guarded"), b.tokens...))
	changer := &roleChanger{stack: p.stack, backend: b.name}
	return func(ctx context.Context, duration time.Duration) (read sample, err error) {
		if err := reads.warm(ctx); err != nil {
			return sample{}, err
		}
		var changed sample
		group, ctx := errgroup.WithContext(ctx)
		group.Go(func() (err error) { changed, err = changer.run(ctx, duration); return err })
		group.Go(func() (err error) { read, err = reads.run(ctx, lasting(duration)); return err })
		err = group.Wait()
		read.delays, read.span = changed.delays, changed.span
		return read, err
	}, nil
}

// changesInSQL takes a caller's role away behind Portico's back, and times how
// long a node that knows the caller goes on letting them in.
func (p *plan) changesInSQL(b *backend) (measure, error) {
	read := oneRow.request(b.path("guarded"), b.tokens[0], 0)
	return func(ctx context.Context, duration time.Duration) (result sample, err error) {
		c, err := dial(ctx, p.node.addr, duration)
		if err != nil {
			return sample{}, err
		}
		defer func() { _ = c.Close() }()
		change := func(sql string, before, after int) error {
			_, err := p.db.Exec(ctx, fmt.Sprintf(sql, b.name))
			for status := before; err == nil && status != after; {
				if status, err = c.exchange(read.wire); err == nil && status != before && status != after {
					err = fmt.Errorf("the status is %d: %.300s", status, c.body)
				}
			}
			return err
		}
		began := time.Now()
		for time.Since(began) < duration {
			if err := c.send(read); err != nil {
				return sample{}, err
			}
			sent := time.Now()
			if err := change(`delete from %s.usr_role`, http.StatusOK, http.StatusForbidden); err != nil {
				return sample{}, err
			}
			result.delays = append(result.delays, time.Since(sent))
			if err := change(`insert into %s.usr_role (user_id, role_name) values (1, 'reader')`, http.StatusForbidden, http.StatusOK); err != nil {
				return sample{}, err
			}
		}
		result.span = time.Since(began)
		return result, nil
	}, nil
}

// commands has each sender grant and revoke one user's role in turn, and wait for each outcome.
func (p *plan) commands(b *backend) (measure, error) {
	holds := make([]bool, b.users)
	return func(ctx context.Context, duration time.Duration) (sample, error) {
		sender, err := events.Connect(events.Config{URL: "nats://" + p.nats.addr, Backend: b.name})
		if err != nil {
			return sample{}, err
		}
		defer sender.Close()
		ctx, cancel := context.WithTimeout(ctx, duration+patience)
		defer cancel()
		result, err := closedLoop(ctx, b.users, lasting(duration), func(worker, _ int) error {
			command := events.Revoke
			if holds[worker] = !holds[worker]; holds[worker] {
				command = events.Grant
			}
			return sender.Send(ctx, command(rand.Text(), userName(worker+1), spareRole))
		})
		if err != nil {
			return sample{}, err
		}
		var stored []bool
		err = p.db.QueryRow(ctx, fmt.Sprintf(`
			select array_agg(exists (select from %[1]s.usr_role r where r.user_id = u.user_id and role_name = $1) order by user_id)
			from %[1]s.usr u`, b.name), spareRole).Scan(&stored)
		if err == nil && !slices.Equal(stored, holds) {
			err = fmt.Errorf("after the commands the role's holders are %v, and should be %v", stored, holds)
		}
		return result, err
	}, nil
}
