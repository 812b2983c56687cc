package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// rewriter turns the dialect's SQL into PostgreSQL's: variables become
// placeholders, and word operators symbols.
type rewriter struct {
	*compiler
	firstLine int
	source    sqltext.Statement
	tokens    []sqltext.Token // the significant ones
	clauses   []clause        // of each token
	operators map[int]string  // by token
	inCase    []bool          // of each token, once it is needed

	ownOrder int // the BY of the statement's outermost ORDER BY, or -1

	casts, elementScans int // so far

	// The text is pieces[0], slot 0, pieces[1], … and then pending.
	pieces  []string
	slots   []Slot
	pending []byte
}

func newRewriter(c *compiler, firstLine int, source sqltext.Statement) *rewriter {
	tokens := sqltext.Significant(source.Tokens)
	r := &rewriter{compiler: c, firstLine: firstLine, source: source, tokens: tokens, clauses: clausesOf(tokens)}
	r.operators, r.ownOrder = wordOperators(tokens, r.clauses), -1
	if order := r.outermost("order"); order >= 0 && r.at(order+1).Is("by") {
		r.ownOrder = order + 1
	}
	return r
}

// at is the token of that index, or one that matches nothing.
func (r *rewriter) at(i int) sqltext.Token { return tokenAt(r.tokens, i) }

func (r *rewriter) lineOf(token sqltext.Token) int { return r.firstLine + token.Line - 1 }

func (r *rewriter) write(text string) { r.pending = append(r.pending, text...) }

func (r *rewriter) bind(slot Slot) {
	r.pieces, r.slots, r.pending = append(r.pieces, string(r.pending)), append(r.slots, slot), nil
}

func (r *rewriter) rewrite() {
	i := -1
	for _, token := range r.source.Tokens {
		if token.Blank() {
			r.write(token.Text)
			continue
		}
		i++
		r.lint(i)
		r.lintValue(i)
		switch symbol, isOperator := r.operators[i]; {
		case isOperator:
			r.write(" " + symbol + " ")
		case token.Kind == sqltext.Variable:
			r.variable(i)
		case token.Kind == sqltext.String:
			r.literal(i)
		case r.typesBoundLiteral(i):
		default:
			r.write(token.Text)
		}
		if i == r.ownOrder {
			r.write(sortPlace)
		}
	}
}

func (r *rewriter) variable(i int) {
	path, _ := mpath.ScanOperand(r.at(i).Text)
	r.use(r.lineOf(r.at(i)), path)
	r.bind(Slot{Value: Template{{Variable: &path}}, NullTest: r.isNullTest(i), Casts: r.castsOf(i), Bits: r.bitsOf(i)})
	switch next := r.at(i + 1); {
	case path.Facet == mpath.Presence:
		r.write("::boolean ")
	case path.Facet == mpath.Status:
		r.write("::integer ")
	case path.Name == mpath.WholeBody && next.Kind == sqltext.Operator && !next.Is("::"):
		r.write("::jsonb ")
	}
}

func (r *rewriter) isNullTest(i int) bool {
	// After an operator the variable is only part of what is tested.
	if _, isOperator := r.operators[i-1]; isOperator || r.at(i-1).Kind == sqltext.Operator {
		return false
	}
	return r.at(i+1).Is("is") && (r.at(i+2).Is("null") || r.at(i+2).Is("not") && r.at(i+3).Is("null"))
}

var (
	literalTypes   = wordSet("interval date time timetz timestamp timestamptz json jsonb uuid numeric integer int bigint boolean text")
	intervalFields = wordSet("year month day hour minute second")
)

// typesBoundLiteral reports whether the token is the type of a constant such as
// interval '$n days', which has to become a cast.
func (r *rewriter) typesBoundLiteral(i int) bool {
	return r.at(i).Kind == sqltext.Word && literalTypes[r.at(i).Name()] &&
		r.at(i+1).Kind == sqltext.String && !r.literalTemplate(r.at(i+1).Text).isLiteral()
}

// literal binds a string that holds variables as a whole, so that it takes the
// type of its place just as the constant would.
func (r *rewriter) literal(i int) {
	token := r.at(i)
	template := r.literalTemplate(token.Text)
	if template.isLiteral() {
		r.write(token.Text)
		return
	}
	for _, part := range template {
		if part.Variable != nil {
			r.useAsText(r.lineOf(token), *part.Variable)
		}
	}
	if strings.ContainsAny(token.Text[:1], "uUbBxX") {
		r.errorf(r.lineOf(token), "a variable cannot stand in a U&, B or X string: join it to the string with ||")
	}
	r.bind(Slot{Value: template, Quoted: true})
	if r.typesBoundLiteral(i - 1) {
		r.write("::" + r.at(i-1).Text + " ")
		if r.at(i-1).Is("interval") && intervalFields[r.at(i+1).Name()] {
			r.errorf(r.lineOf(token), "with a variable the unit belongs inside the string: write interval '$n %s'", r.at(i+1).Name())
		}
	}
	r.write(strings.Repeat("\n", strings.Count(token.Text, "\n")))
}

// lint reports what is MySQL's, or cannot do what its author means.
func (r *rewriter) lint(i int) {
	switch token := r.at(i); {
	case token.Kind == sqltext.Operator && strings.Contains(token.Text, "`"):
		r.errorf(r.lineOf(token), "backticks are MySQL's: write `name` as name, or as \"name\" to keep its case")
	case token.Kind == sqltext.String && token.Text[0] == '\'' && r.at(i-1).Is("as") && !r.source.StartsWith("create"):
		r.errorf(r.lineOf(token), `an alias in single quotes is MySQL's: write as "%s"`, strings.Trim(token.Text, "'"))
	case token.Kind == sqltext.Positional && !r.source.StartsWith("prepare"):
		r.errorf(r.lineOf(token), "%s has no value: variables have names, as in $id", token.Text)
	case token.Name() == "pass_word" && r.clauses[i] != assignments && r.comparedWithVariable(i):
		r.warnf(r.lineOf(token), "pass_word holds a hash, so it never equals a typed password: "+
			"log in with Basic or a token, and change a password with POST /{backend}/auth/password")
	}
}

func (r *rewriter) comparedWithVariable(i int) bool {
	compares := func(operator, operand int) bool {
		symbol, other := r.at(operator), r.at(operand)
		return (symbol.Is("=") || symbol.Is("<>") || symbol.Is("!=") || symbol.Is("eq") || symbol.Is("ne")) &&
			(other.Kind == sqltext.Variable || other.Kind == sqltext.String && !r.literalTemplate(other.Text).isLiteral())
	}
	start := i
	for r.at(start - 1).Is(".") {
		start -= 2
	}
	return compares(i+1, i+2) || compares(start-1, start-2)
}

func (r *rewriter) form(shared bool) Form {
	var (
		sql     strings.Builder
		slots   []Slot
		numbers = map[string]int{}
	)
	for i, slot := range r.slots {
		key := slot.identity()
		if !shared || numbers[key] == 0 {
			slots = append(slots, slot)
			numbers[key] = len(slots)
		} else {
			first := &slots[numbers[key]-1]
			first.Casts = slices.Concat(first.Casts, slot.Casts)
		}
		sql.WriteString(r.pieces[i] + " $" + strconv.Itoa(numbers[key]) + " ")
	}
	return Form{SQL: sql.String() + string(r.pending), Slots: slots}
}

// identity is the same for slots that can share a placeholder.
func (s Slot) identity() string {
	parts := []string{strconv.FormatBool(s.Quoted), strconv.FormatBool(s.NullTest), strconv.FormatBool(s.Paging)}
	for _, part := range s.Value {
		if part.Variable != nil {
			parts = append(parts, part.Variable.String())
		} else {
			parts = append(parts, strconv.Quote(part.Literal))
		}
	}
	return strings.Join(parts, " ")
}
