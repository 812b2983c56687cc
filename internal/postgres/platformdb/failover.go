package platformdb

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgerrcode"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/retry"
)

const (
	// probeEvery is also how long a probe may take before all hosts are searched.
	probeEvery = time.Second
	probeLimit = 30 * time.Second
	// searchEvery finds a standby that was promoted while the primary still answers.
	searchEvery = 5 * time.Second
	// readyFor is how long after the primary's last word a service counts as ready.
	readyFor = 4 * time.Second
)

// Ready reports that the primary has answered lately, and takes writes.
func (d *Database) Ready() bool { return time.Since(*d.heard.Load()) < readyFor }

// OnFailover has fn called each time that another server has become the primary, or
// the primary has restarted. What was read before may be gone, or may have been old.
func (d *Database) OnFailover(fn func()) { d.onFailover.Store(&fn) }

// watch follows the primary until ctx ends.
func (d *Database) watch(ctx context.Context) {
	severalHosts := len(hostsOf(d.url.ConnConfig)) > 1
	searched, lost := time.Now(), false
	for pause := probeEvery; retry.Sleep(ctx, pause) == nil; {
		found, err := d.probe(ctx)
		// A server that is only slow keeps its connections, and the work on them.
		if errors.Is(err, errStandby) || errors.Is(err, errReadOnly) {
			d.sockets.keepOnly("")
		}
		switch {
		case err != nil:
			found, err = d.replace(ctx, err)
		case found.started != d.current.Load().started || severalHosts && time.Since(searched) >= searchEvery:
			d.heard.Store(new(time.Now()))
			found, searched = d.newest(ctx, found), time.Now()
		}
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			d.follow(found)
			pause, lost = probeEvery, false
			continue
		}
		d.heard.Store(new(time.Time))
		if !lost {
			d.log.Warn("no host of --postgres-url is a primary that answers", zap.Error(err))
		}
		pause, lost = probeEvery/4, true
	}
}

// probe gives up on a late answer, and lets its query finish. Cancelling that
// would cost a server that is only slow one more connection every second.
func (d *Database) probe(ctx context.Context) (server, error) {
	if !d.probing.CompareAndSwap(false, true) {
		return server{}, context.DeadlineExceeded
	}
	var found server
	answered := make(chan error, 1)
	d.watching.Go(func() {
		var err error
		found, err = d.ask(ctx)
		d.probing.Store(false)
		answered <- err
	})
	select {
	case err := <-answered:
		return found, err
	case <-time.After(probeEvery):
		return server{}, context.DeadlineExceeded
	}
}

// ask uses a connection of the pool, so that watching takes none of its own.
func (d *Database) ask(ctx context.Context) (server, error) {
	ctx, cancel := context.WithTimeout(ctx, probeLimit)
	defer cancel()
	found := *d.current.Load()
	var standby, readOnly bool
	// The session's own search path hides the one that ALTER DATABASE or ALTER ROLE has set.
	err := d.QueryRow(ctx, `select `+stateSQL+`, coalesce((
			select substr(setting, length('search_path=') + 1) from pg_db_role_setting, unnest(setconfig) setting
			where starts_with(setting, 'search_path=') and setrole in (0, (select oid from pg_roles where rolname = session_user))
				and setdatabase in (0, (select oid from pg_database where datname = current_database()))
			order by setrole desc, setdatabase desc limit 1), $1)`, found.searchPath).
		Scan(&found.started, &standby, &readOnly, &found.searchPath)
	return found, errors.Join(err, writable(standby, readOnly))
}

// replace returns the primary after a probe has failed.
func (d *Database) replace(ctx context.Context, probeErr error) (server, error) {
	found, err := findPrimary(ctx, d.url.ConnConfig)
	// A server can be well, and have no connection to spare.
	if SQLState(err) == pgerrcode.TooManyConnections && !errors.Is(probeErr, errReadOnly) {
		return *d.current.Load(), nil
	}
	return found, err
}

// newest returns the primary that has just answered, unless another host was promoted after it.
func (d *Database) newest(ctx context.Context, probed server) server {
	found, err := findPrimary(ctx, d.url.ConnConfig)
	if err == nil && (found.host == probed.host || found.timeline > probed.timeline) {
		return found
	}
	return probed
}

// follow makes found the primary.
func (d *Database) follow(found server) {
	before := d.current.Swap(&found)
	d.sockets.keepOnly(found.started)
	if found.started != before.started {
		d.log.Warn("PostgreSQL has restarted or failed over", zap.Stringer("primary", found.host))
		if fn := d.onFailover.Load(); fn != nil {
			(*fn)()
		}
	}
	d.heard.Store(new(time.Now()))
}
