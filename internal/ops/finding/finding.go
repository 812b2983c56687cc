// Package finding builds the results of checks, for the start and for `portico doctor`.
package finding

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/portico-api/portico/pkg/client"
)

// Check is the name under which findings are reported.
type Check string

// The names are part of the admin API: add, never rename.
const (
	Services    Check = "services"
	PostgreSQL  Check = "postgresql"
	Grants      Check = "grants"
	Connections Check = "connections"
	Durability  Check = "durability"
	Replication Check = "replication"
	Clock       Check = "clock"
	Redis       Check = "redis"
	NATS        Check = "nats"
	Backends    Check = "backends"
)

var order = []Check{Services, PostgreSQL, Grants, Connections, Durability, Replication, Clock, Redis, NATS, Backends}

// Compare orders findings by their check.
func Compare(a, b client.Finding) int {
	return slices.Index(order, Check(a.Check)) - slices.Index(order, Check(b.Check))
}

// Fix is what to do about a finding.
type Fix struct{ Text, SQL string }

// Do is a fix in words.
func Do(format string, args ...any) Fix { return Fix{Text: fmt.Sprintf(format, args...)} }

// RunSQL is a fix that a superuser runs.
func RunSQL(format string, args ...any) Fix {
	return Fix{Text: "As a PostgreSQL superuser, run this in Portico's database:", SQL: fmt.Sprintf(format, args...)}
}

// OK reports what was found to be in order.
func (c Check) OK(format string, args ...any) client.Finding {
	return c.finding(client.SeverityOK, fmt.Sprintf(format, args...), Fix{})
}

// Warning reports a risk that the operator may have chosen.
func (c Check) Warning(message string, fix Fix) client.Finding {
	return c.finding(client.SeverityWarning, message, fix)
}

// Problem reports what makes an operation fail, or breaks withdrawal.
func (c Check) Problem(message string, fix Fix) client.Finding {
	return c.finding(client.SeverityProblem, message, fix)
}

func (c Check) finding(severity client.Severity, message string, fix Fix) client.Finding {
	return client.Finding{Check: string(c), Severity: severity, Message: message, Fix: fix.Text, SQL: fix.SQL}
}

// Problems returns the findings that are problems.
func Problems(findings []client.Finding) (problems []client.Finding) {
	for _, f := range findings {
		if f.Severity == client.SeverityProblem {
			problems = append(problems, f)
		}
	}
	return problems
}

// Text puts findings and their fixes on one line, for an error or a log.
func Text(findings ...client.Finding) string {
	texts := make([]string, len(findings))
	for i, f := range findings {
		texts[i] = strings.TrimSpace(f.Message + " " + f.Fix + " " + f.SQL)
	}
	return strings.Join(texts, " ")
}

// Sentence makes a sentence of a clause.
func Sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + clause[size:] + "."
}

// Limit keeps at most that many findings, problems first, and adds a finding that
// counts the others. whose completes "more findings …".
func Limit(findings []client.Finding, most int, whose string) []client.Finding {
	if len(findings) <= most {
		return findings
	}
	others := slices.DeleteFunc(slices.Clone(findings), func(f client.Finding) bool { return f.Severity == client.SeverityProblem })
	sorted := append(Problems(findings), others...)
	message := fmt.Sprintf("%d more findings %s are not shown.", len(sorted)-most, whose)
	return append(sorted[:most], Check(sorted[most].Check).Warning(message, Do("Fix those that are shown, and check again.")))
}
