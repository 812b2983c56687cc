package dialect

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

const (
	maxSortable = 32
	// keptOrders bounds the sorted forms of a statement that stay prepared.
	keptOrders = 16
	// sortPlace marks where the caller's order goes. XML cannot hold this character.
	sortPlace = "\x00"
)

// Sort lets the caller order a query's rows.
type Sort struct {
	Parameter mpath.Path
	// Columns are those that the caller may name.
	Columns []string

	marked        Statement // with a sortPlace
	before, after string    // the SQL around the caller's columns

	// A connection knows its prepared statements by their address.
	mu     sync.Mutex
	orders map[string]*Statement
}

// Order turns a value such as -due,title into SQL, of which the caller has written no
// part. It is empty for a blank value. Its error completes "The parameter x …".
func (s *Sort) Order(v value.Value) (string, error) {
	text := v.Text
	if v.Field.Repeated() || v.Kind == value.Array {
		elements := v.Elements()
		if v.Field != nil {
			elements = v.Field.All()
		}
		var keys []string
		for element := range elements {
			keys = append(keys, element.Text)
		}
		text = strings.Join(keys, ",")
	}
	var terms []string
	named := make([]bool, len(s.Columns))
	for key := range strings.SplitSeq(text, ",") {
		if key = strings.TrimSpace(key); key == "" {
			continue
		}
		name, descending := strings.CutPrefix(key, "-")
		if !descending {
			name = strings.TrimPrefix(name, "+")
		}
		i := slices.Index(s.Columns, name)
		if i < 0 {
			return "", fmt.Errorf("must list columns out of %s, with - before a column for descending order", strings.Join(s.Columns, ", "))
		}
		if named[i] {
			return "", errors.New("names a column twice")
		}
		term := `"` + s.Columns[i] + `"`
		if descending {
			term += " desc"
		}
		named[i], terms = true, append(terms, term)
	}
	return strings.Join(terms, ", "), nil
}

// Statement returns the step's statement in an order that Order returned.
func (s *Sort) Statement(order string) *Statement {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.orders[order] == nil {
		if s.orders == nil || len(s.orders) == keptOrders {
			s.orders = map[string]*Statement{}
		}
		s.orders[order] = s.marked.edited(func(sql string) string { return strings.Replace(sql, sortPlace, s.before+order+s.after, 1) })
	}
	return s.orders[order]
}

func (c *compiler) sort(e element) *Sort {
	if !e.has("sort") && !e.has("sortable") {
		return nil
	}
	columns := splitList(e.get("sortable"))
	if !e.has("sort") || len(columns) == 0 || len(columns) > maxSortable {
		c.errorf(e.Line, `sorting needs a parameter and 1 to %d columns: write sort="sort" sortable="title,due"`, maxSortable)
		return nil
	}
	for i, column := range columns {
		if !isName(column) {
			c.errorf(e.line("sortable"), "%.80q in sortable is not the name of a column: %s", column, nameRule)
		} else if slices.Contains(columns[:i], column) {
			c.errorf(e.line("sortable"), "sortable names %s twice: keep one", column)
		}
	}
	parameter, _ := c.parameterName(e, "sort", e.get("sort")) // its failure is reported
	return &Sort{Parameter: parameter, Columns: columns}
}

func (c *compiler) total(e element, counted *SQL) *Step {
	if !e.has("total") {
		return nil
	}
	if e.get("total") == "" || strings.EqualFold(e.get("total"), "true") || strings.EqualFold(e.get("total"), "false") {
		c.errorf(e.line("total"), `total is the key of the count in the response: write total="total"`)
	}
	if counted.Single || counted.Type == Update {
		c.errorf(e.line("total"), "total counts the rows of a list, and this step gives none: remove it")
	}
	return &Step{Line: e.Line, ID: e.get("total"), Output: OutputOff, SQL: &SQL{OnError: counted.OnError}}
}

func (s Statement) edited(edit func(sql string) string) *Statement {
	s.Separate.SQL, s.Shared.SQL = edit(s.Separate.SQL), edit(s.Shared.SQL)
	return &s
}

func withoutSortPlace(sql string) string { return strings.Replace(sql, sortPlace, "", 1) }

// outermost finds the first of the keywords outside all parentheses, or returns -1.
func (r *rewriter) outermost(keywords ...string) int {
	depth := 0
	for i, token := range r.tokens {
		if depth += nesting(token); depth == 0 && slices.Contains(keywords, keyword(r.tokens, i)) {
			return i
		}
	}
	return -1
}

// asList adds the step's count, order and page to its statement.
func (r *rewriter) asList(whole Statement, list *SQL) *Statement {
	first := r.at(0)
	if !first.Is("(") && !first.Is("select") && !first.Is("with") && !first.Is("values") && !first.Is("table") {
		if list.Paging != nil {
			r.errorf(r.firstLine, "limit and offset apply to a SELECT: remove them from this step")
		} else {
			r.errorf(r.firstLine, "sort and total apply to a SELECT: remove them from this step")
		}
	}
	if list.Total != nil {
		if whole.Writes {
			r.errorf(r.firstLine, "total runs the statement a second time, so it must not write: move the write to a step of its own")
		}
		list.Total.SQL.Statement = whole.edited(func(sql string) string {
			return "select pg_catalog.count(*) from (" + withoutSortPlace(sql) + ") as counted"
		})
	}
	wrap := first.Is("(") || r.outermost("limit", "offset", "fetch") >= 0
	if list.Sort != nil {
		// DISTINCT ON chooses rows by the statement's own order, and FOR UPDATE follows ORDER BY.
		distinct := r.outermost("distinct")
		wrap = wrap || r.outermost("for") >= 0 || distinct >= 0 && r.at(distinct+1).Is("on")
		r.placeSort(list.Sort, wrap)
	}
	if wrap {
		r.wrap()
	}
	if list.Sort != nil && (wrap || r.ownOrder < 0) {
		r.write(sortPlace)
	}
	if list.Limit != nil {
		r.write(" limit")
		r.bind(Slot{Value: Template{{Variable: list.Limit}}, Paging: true})
	}
	if list.Offset != nil {
		r.write(" offset")
		r.bind(Slot{Value: Template{{Variable: list.Offset}}, Paging: true})
	}
	whole.Separate, whole.Shared = r.form(false), r.form(true)
	if list.Sort != nil {
		list.Sort.marked = whole
	}
	return whole.edited(withoutSortPlace)
}

// placeSort lets the statement's own order break ties, so that pages do not overlap.
func (r *rewriter) placeSort(sort *Sort, wrapped bool) {
	switch {
	case wrapped:
		sort.before, sort.after = " order by ", ", pg_catalog.row_number() over ()"
	case r.ownOrder >= 0:
		sort.before, sort.after = " ", ","
	default:
		sort.before = " order by "
	}
}

// wrap makes the statement so far a subquery.
func (r *rewriter) wrap() {
	const opening = "select * from ("
	for i, piece := range r.pieces {
		r.pieces[i] = withoutSortPlace(piece)
	}
	r.pending = []byte(withoutSortPlace(string(r.pending)))
	if len(r.pieces) > 0 {
		r.pieces[0] = opening + r.pieces[0]
	} else {
		r.pending = append([]byte(opening), r.pending...)
	}
	r.write(") as page")
}
