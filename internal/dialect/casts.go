package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// Limits on the tracing of one statement.
const (
	maxCasts        = 1000
	maxCastTokens   = 20_000
	maxElementScans = 20
)

// Cast is a text, or a part of a JSON value, that the statement's own SQL converts to a type.
type Cast struct {
	// Path leads to the part. A segment without a Key stands for every element of an array.
	Path []mpath.Segment
	// Type is SQL.
	Type string
}

var (
	everyElement = []mpath.Segment{{}}
	// typeWords continue the name of a type.
	typeWords = wordSet("with without time zone precision varying")
)

// castsOf traces the variable at token i through the usual ways to take JSON apart, and
// through $x::text::date and nullif($x, …)::date, where its own type is text.
func (r *rewriter) castsOf(i int) []Cast {
	if r.casts >= maxCasts || len(r.tokens) > maxCastTokens {
		return nil
	}
	first, last := r.jsonOperand(i)
	path, end, _ := r.jsonPath(last + 1)
	var casts []Cast
	switch function := strings.Replace(r.at(first-2).Name(), "jsonb_", "json_", 1); {
	case r.at(i+2).Is("text") && r.at(i+3).Is("::") && last == i+2 && !r.isConditional(i):
		casts = r.castAt(i+4, nil)
	case function == "nullif" && r.at(last+2).Text == "''" && r.at(last+4).Is("::") && !r.isConditional(i):
		casts = r.castAt(last+5, nil)
	case r.at(first-1).Is(",") && r.at(end).Is(")"):
		casts = r.populatedRecord(first-2, path)
	case !r.at(first-1).Is("(") || !r.at(end).Is(")"):
		casts = r.memberCast(first, last, nil)
	case function == "json_to_record":
		casts = r.columnCasts(end+1, path)
	case function == "json_to_recordset":
		casts = r.columnCasts(end+1, slices.Concat(path, everyElement))
	case function == "json_array_elements", function == "json_array_elements_text":
		casts = r.elementCasts(end+1, slices.Concat(path, everyElement))
	default:
		casts = r.memberCast(first, last, nil)
	}
	casts = casts[:min(len(casts), maxCasts-r.casts)]
	r.casts += len(casts)
	return casts
}

// jsonOperand widens a variable to $x::jsonb, cast($x as jsonb) and either in parentheses.
func (r *rewriter) jsonOperand(i int) (first, last int) {
	isJSON := func(i int) bool { return r.at(i).Is("json") || r.at(i).Is("jsonb") }
	for first, last = i, i; ; {
		switch {
		case r.at(last+1).Is("::") && (isJSON(last+2) || r.at(last+2).Is("text")):
			last += 2
		case r.at(first-2).Is("cast") && r.at(last+1).Is("as") && isJSON(last+2) && r.at(last+3).Is(")"):
			first, last = first-2, last+3
		case r.at(first-1).Is("(") && r.at(last+1).Is(")") && (r.at(last+2).Is("->") || r.at(last+2).Is("->>")):
			first, last = first-1, last+1
		default:
			return first, last
		}
	}
}

// jsonPath reads ->'a'->>'b' at token i. It ends as text after ->>.
func (r *rewriter) jsonPath(i int) (path []mpath.Segment, end int, asText bool) {
	for ; r.at(i).Is("->") || r.at(i).Is("->>"); i += 2 {
		key := r.at(i + 1).Text
		if r.at(i+1).Kind != sqltext.String || key[0] != '\'' || len(key) == len("''") {
			break
		}
		path, asText = append(path, mpath.Segment{Key: strings.ReplaceAll(key[1:len(key)-1], "''", "'")}), r.at(i).Is("->>")
	}
	return path, i, asText
}

// memberCast reads (x->>'a')::date and cast(x->>'a' as date), where x is the tokens from first to last.
func (r *rewriter) memberCast(first, last int, base []mpath.Segment) []Cast {
	path, end, asText := r.jsonPath(last + 1)
	if !asText || !r.at(first-1).Is("(") || r.isConditional(first) {
		return nil
	}
	path = slices.Concat(base, path)
	switch {
	case r.at(first-2).Is("cast") && r.at(end).Is("as"):
		return r.castAt(end+1, path)
	case r.at(end).Is(")") && r.at(end+1).Is("::") && !r.isCall(first-1):
		return r.castAt(end+2, path)
	default:
		return nil
	}
}

var beforeExpression = wordSet("select distinct where and or not on by having between returning eq ne lt le gt ge")

// isCall reports whether the parenthesis at token i may hold a function's arguments.
func (r *rewriter) isCall(i int) bool {
	name := r.at(i - 1).Name()
	return name != "" && !beforeExpression[name]
}

// isConditional reports whether token i is inside a CASE, which may keep a value from its cast.
func (r *rewriter) isConditional(i int) bool {
	if r.inCase == nil {
		open := 0
		for _, token := range r.tokens {
			if token.Is("case") {
				open++
			} else if token.Is("end") {
				open--
			}
			r.inCase = append(r.inCase, open > 0)
		}
	}
	return r.inCase[i]
}

// castAt reads the name of a type at token i.
func (r *rewriter) castAt(i int, path []mpath.Segment) []Cast {
	if r.at(i).Name() == "" {
		return nil
	}
	words := []string{r.at(i).Text}
	for i++; ; i++ {
		switch token := r.at(i); {
		case token.Is("."):
			words, i = append(words, ".", r.at(i+1).Text), i+1
		case token.Is("("):
			i = r.closing(i) // a length or a precision says nothing about how text is read
		case token.Is("["), token.Is("]"), typeWords[token.Name()]:
			words = append(words, token.Text)
		default:
			return []Cast{{Path: path, Type: strings.Join(words, " ")}}
		}
	}
}

// closing is the token that closes the parenthesis at token i.
func (r *rewriter) closing(i int) int {
	for depth := 0; i < len(r.tokens); i++ {
		if depth += nesting(r.at(i)); depth == 0 {
			break
		}
	}
	return i
}

// alias reads "as name" at token i, and returns the token after it.
func (r *rewriter) alias(i int) (name string, end int) {
	if r.at(i).Is("with") && r.at(i+1).Is("ordinality") {
		i += 2
	}
	if r.at(i).Is("as") {
		i++
	}
	if name = r.at(i).Name(); name != "" {
		i++
	}
	return name, i
}

// columnCasts reads "as x(a int, b date)" at token i.
func (r *rewriter) columnCasts(i int, base []mpath.Segment) []Cast {
	if _, i = r.alias(i); !r.at(i).Is("(") {
		return nil
	}
	var casts []Cast
	for depth, end := 0, r.closing(i); i < end; i++ {
		if depth += nesting(r.at(i)); depth == 1 && (r.at(i).Is("(") || r.at(i).Is(",")) {
			casts = append(casts, r.castAt(i+2, slices.Concat(base, []mpath.Segment{{Key: r.at(i + 1).Name()}}))...)
		}
	}
	return casts
}

// populatedRecord reads "jsonb_populate_record(null::book", which ends at token last.
func (r *rewriter) populatedRecord(last int, path []mpath.Segment) []Cast {
	first := last
	if r.at(first - 1).Is(".") {
		first -= 2
	}
	if !r.at(first-1).Is("::") || !r.at(first-2).Is("null") {
		return nil
	}
	switch r.at(first - 4).Name() {
	case "json_populate_record", "jsonb_populate_record":
		return r.castAt(first, path)
	case "json_populate_recordset", "jsonb_populate_recordset":
		return r.castAt(first, slices.Concat(path, everyElement))
	default:
		return nil
	}
}

// elementCasts finds the casts of the rows of jsonb_array_elements, whose alias is at token i.
func (r *rewriter) elementCasts(i int, base []mpath.Segment) []Cast {
	if r.elementScans++; r.elementScans > maxElementScans {
		return nil
	}
	table, end := r.alias(i)
	column := "value"
	if r.at(end).Is("(") {
		column = r.at(end + 1).Name()
	}
	var casts []Cast
	for last, token := range r.tokens {
		first, name := last, token.Name()
		if r.at(last - 1).Is(".") {
			first -= 2
		}
		if name == "" || name != column && name != table || first < last && r.at(first).Name() != table || len(casts) >= maxCasts {
			continue
		}
		if r.at(last+1).Is("::") && !r.isConditional(last) {
			casts = append(casts, r.castAt(last+2, base)...)
		}
		casts = append(casts, r.memberCast(first, last, base)...)
	}
	return casts
}

// bitsOf reads n in $x::bit(n) and cast($x as bit(n)), where $x is token i.
func (r *rewriter) bitsOf(i int) int {
	if !r.at(i+1).Is("::") && !r.at(i+1).Is("as") || !r.at(i+2).Is("bit") || !r.at(i+3).Is("(") {
		return 0
	}
	bits, _ := strconv.Atoi(r.at(i + 4).Text) // PostgreSQL refuses what is no number
	return bits
}
