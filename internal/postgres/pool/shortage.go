package pool

import "time"

const (
	shortageWindow = time.Minute
	// A backend that loses its only connection this often in a window is in use, and has no room.
	shortageLosses = 5
)

// losses counts how often each tenant's only connection was taken for another.
type losses struct {
	since    time.Time
	byTenant map[string]int
	// earlier is how many tenants were short in the window before.
	earlier int
}

func (l *losses) short() (tenants int) {
	for _, n := range l.byTenant {
		if n >= shortageLosses {
			tenants++
		}
	}
	return tenants
}

func (l *losses) advance(now time.Time) {
	switch age := now.Sub(l.since); {
	case age >= 2*shortageWindow:
		*l = losses{since: now}
	case age >= shortageWindow:
		*l = losses{since: now, earlier: l.short()}
	}
}

func (l *losses) add(key string, now time.Time) {
	if l.advance(now); l.byTenant == nil {
		l.byTenant = map[string]int{}
	}
	l.byTenant[key]++
}

// Budget is the most connections that the pool opens.
func (p *Pool) Budget() int { return p.budget }

// Shortage returns how many backends have lately had to connect again and again for lack of room.
func (p *Pool) Shortage() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.losses.advance(time.Now())
	return max(p.losses.earlier, p.losses.short())
}
