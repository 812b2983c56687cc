package dialect

import (
	"slices"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// roleSource is a parameter that may decide which role a statement writes to usr_role.
type roleSource struct {
	line      int
	parameter string
}

// checkRoleSources keeps a sign-up from letting callers choose their own role.
// It runs once the request's Params are known.
func (c *compiler) checkRoleSources() {
	const advice = "write the role in the SQL, read it from an earlier step, or list the allowed ones in a <Param name=%[1]q pattern=\"a|b\"/>"
	for _, source := range c.roleSources {
		switch {
		case source.parameter == mpath.WholeBody:
			c.errorf(source.line, "$* may decide the role, so callers could grant any: write the role in the SQL, or read it from an earlier step")
		case slices.ContainsFunc(c.request.Params, func(p *Param) bool { return p.Pattern != nil && p.Path.Parameter() == source.parameter }):
		case len(c.request.Roles) == 0:
			c.errorf(source.line, "$%[1]s may decide the role, so anyone could give themselves any: "+advice, source.parameter)
		default:
			c.warnf(source.line, "$%[1]s may decide the role, so this request's callers can grant any, to themselves too: "+advice, source.parameter)
		}
	}
}

// findRoleSources notes the parameters in each value that is written to role_name.
// A value that reads a column could come from any parameter of the statement.
func (r *rewriter) findRoleSources() {
	if !r.writesRoles() {
		return
	}
	for _, value := range r.roleValues() {
		if len(value) == 0 || readsColumn(value) {
			value = r.tokens
		}
		for _, token := range value {
			for _, parameter := range r.parametersIn(token) {
				r.roleSources = append(r.roleSources, roleSource{r.lineOf(token), parameter})
			}
		}
	}
}

func (r *rewriter) writesRoles() bool {
	for i := range r.tokens {
		if r.isWrittenRoleTable(i) {
			return true
		}
	}
	return false
}

func (r *rewriter) isWrittenRoleTable(i int) bool {
	before := i - 1
	for r.at(before).Is(".") {
		before -= 2
	}
	return r.at(i).Name() == "usr_role" && (r.at(before).Is("into") || r.at(before).Is("update") || r.at(before).Is("only"))
}

// roleValues returns the expressions that role_name gets; nil stands for one that cannot be found.
func (r *rewriter) roleValues() (values [][]sqltext.Token) {
	for i, token := range r.tokens {
		switch {
		case token.Name() == "role_name" && r.clauses[i] == assignments && r.at(i+1).Is("="):
			items, _ := r.list(i + 2)
			values = append(values, items[0])
		case token.Is("(") && (r.isRoleColumnList(i) || r.clauses[max(i-1, 0)] == assignments):
			columns, end := r.list(i + 1)
			if place := slices.IndexFunc(columns, func(c []sqltext.Token) bool { return len(c) == 1 && c[0].Name() == "role_name" }); place >= 0 {
				values = append(values, r.column(end+1, place)...)
			}
		case r.isWrittenRoleTable(i) && (r.at(i+1).Is("values") || r.at(i+1).Is("select")):
			const inUsrRole = 1
			values = append(values, r.column(i+1, inUsrRole)...)
		}
	}
	return values
}

// isRoleColumnList covers "usr_role (", "usr_role as r (" and MERGE's "insert (".
func (r *rewriter) isRoleColumnList(i int) bool {
	return r.isWrittenRoleTable(i-1) || r.at(i-2).Is("as") && r.isWrittenRoleTable(i-3) || r.at(i-1).Is("insert")
}

// column returns one place of every row of the VALUES or SELECT that starts at i.
func (r *rewriter) column(i, place int) (values [][]sqltext.Token) {
	row := func(start int) (end int) {
		items, end := r.list(start)
		values = append(values, append(items, make([][]sqltext.Token, place)...)[place])
		return end
	}
	switch {
	case r.at(i).Is("select") && !slices.ContainsFunc(r.tokens[i:], func(t sqltext.Token) bool { return t.Is("union") }):
		row(i + 1)
	case r.at(i).Is("values"):
		for ; r.at(i+1).Is("(") && (r.at(i).Is("values") || r.at(i).Is(",")); i++ {
			i = row(i + 2)
		}
	default:
		return [][]sqltext.Token{nil}
	}
	return values
}

var listEnds = wordSet("from where on returning")

// list splits the expressions from i on at their commas, and returns where they end.
func (r *rewriter) list(i int) (items [][]sqltext.Token, end int) {
	start, depth := i, 0
	for ; i < len(r.tokens); i++ {
		token := r.tokens[i]
		if depth == 0 && (token.Is(")") || listEnds[keyword(r.tokens, i)]) {
			break
		}
		switch {
		case token.Is("("), token.Is("["):
			depth++
		case token.Is(")"), token.Is("]"):
			depth--
		case depth == 0 && token.Is(","):
			items, start = append(items, r.tokens[start:i]), i+1
		}
	}
	return append(items, r.tokens[start:i]), i
}

// readsColumn takes any name for a column, unless it is that of a type, a function or an alias.
func readsColumn(value []sqltext.Token) bool {
	for i, token := range value {
		before, after := tokenAt(value, i-1), tokenAt(value, i+1)
		if token.Is("*") || token.Name() != "" && !token.Is("as") && !before.Is("::") && !before.Is("as") && !after.Is("(") && !after.Is("[") {
			return true
		}
	}
	return false
}

func (r *rewriter) parametersIn(token sqltext.Token) []string {
	switch token.Kind {
	case sqltext.Variable:
		path, _ := mpath.ScanOperand(token.Text)
		return Template{{Variable: &path}}.Parameters()
	case sqltext.String:
		return r.literalTemplate(token.Text).Parameters()
	default:
		return nil
	}
}
