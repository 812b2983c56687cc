package when

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// MaxLen is the longest condition, in bytes. It bounds the depth too.
const MaxLen = 2000

var operators = map[string]operator{
	"or": opOr, "||": opOr, "and": opAnd, "&&": opAnd, "not": opNot, "!": opNot, "empty": opEmpty,
	"eq": opEq, "==": opEq, "=": opEq, "ne": opNe, "!=": opNe, "<>": opNe,
	"lt": opLt, "<": opLt, "le": opLe, "<=": opLe, "gt": opGt, ">": opGt, "ge": opGe, ">=": opGe,
	"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "div": opDiv, "%": opMod, "mod": opMod,
}

// How tightly operators bind, loosest first.
const (
	levelOr = iota + 1
	levelAnd
	levelCompare
	levelSum
	levelProduct
	levelUnary
)

var binaryLevels = map[operator]int{
	opOr: levelOr, opAnd: levelAnd,
	opEq: levelCompare, opNe: levelCompare, opLt: levelCompare, opLe: levelCompare, opGt: levelCompare, opGe: levelCompare,
	opAdd: levelSum, opSub: levelSum, opMul: levelProduct, opDiv: levelProduct, opMod: levelProduct,
}

var (
	word    = regexp.MustCompile(`^[\pL_][\pL\pN\pM_]*$`)
	escaped = regexp.MustCompile(`\\(['"\\])`)
	token   = regexp.MustCompile(`(?s)^(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|` +
		`[\pL_][\pL\pN\pM_]*|\|\||&&|[=!<>]=|<>|.)`)
)

// Parse compiles a condition. Its error is worded for the file's author.
func Parse(source string) (*Condition, error) {
	if len(source) > MaxLen {
		return nil, fmt.Errorf("it is longer than %d bytes", MaxLen)
	}
	p := parser{rest: source}
	p.advance()
	root, err := p.expression(levelOr)
	if err != nil {
		return nil, err
	}
	if p.token != "" {
		return nil, fmt.Errorf("%q stands where an operator such as eq, and, or is needed", p.token)
	}
	return &Condition{Variables: p.variables, root: root}, nil
}

type parser struct {
	token     string // empty at the end
	rest      string
	variables []mpath.Path
}

func (p *parser) advance() {
	p.rest = strings.TrimSpace(p.rest)
	_, n := mpath.ScanOperand(p.rest)
	if n == 0 {
		n = len(token.FindString(p.rest))
	}
	p.token, p.rest = p.rest[:n], p.rest[n:]
}

func (p *parser) operator() operator { return operators[strings.ToLower(p.token)] }

func (p *parser) expression(level int) (*node, error) {
	left, err := p.unary()
	for compared := false; err == nil && binaryLevels[p.operator()] >= level; {
		parent := &node{op: p.operator(), left: left}
		own := binaryLevels[parent.op]
		if own == levelCompare && compared {
			return nil, errors.New("comparisons do not chain: join them with and")
		}
		compared = own == levelCompare
		p.advance()
		if parent.right, err = p.expression(own + 1); err == nil && own >= levelSum && (left.isText() || parent.right.isText()) {
			err = errors.New("arithmetic needs numbers: put a text that holds - or / in quotes")
		}
		left = parent
	}
	return left, err
}

func (n *node) isText() bool { return n.literal.Kind == value.String && n.literal.exact == nil }

func (p *parser) unary() (*node, error) {
	parent := &node{op: p.operator()}
	var err error
	switch parent.op {
	case opNot:
		p.advance()
		parent.left, err = p.expression(levelCompare)
	case opEmpty:
		p.advance()
		parent.left, err = p.expression(levelUnary)
	case opSub:
		p.advance()
		parent.left = &node{literal: operand{exact: new(big.Rat)}}
		parent.right, err = p.expression(levelUnary)
	case opLiteral:
		return p.primary()
	default:
		err = fmt.Errorf("%q stands where a value is needed; as text, put it in quotes", p.token)
	}
	return parent, err
}

func (p *parser) primary() (*node, error) {
	text := p.token
	p.advance()
	if path, n := mpath.ScanOperand(text); n > 0 {
		p.variables = append(p.variables, path)
		return &node{op: opVariable, variable: path}, nil
	}
	if text != "(" {
		constant, err := literal(text)
		return &node{literal: operand{Value: constant, exact: constant.Rat()}}, err
	}
	inner, err := p.expression(levelOr)
	if err == nil && p.token != ")" {
		err = errors.New("a ( is not closed")
	}
	p.advance()
	return inner, err
}

func literal(text string) (value.Value, error) {
	if number, ok := (value.Value{Text: text}).AsNumber(); ok {
		return number, nil
	}
	switch lower := strings.ToLower(text); {
	case text == "":
		return value.Value{}, errors.New("it ends where a value is needed")
	case lower == "null":
		return value.Value{}, nil
	case lower == "true", lower == "false":
		return value.Value{Kind: value.Bool, Text: lower}, nil
	case text == "'", text == `"`:
		return value.Value{}, fmt.Errorf("a string is not closed with %s", text)
	case text[0] == '\'', text[0] == '"':
		return value.Value{Kind: value.String, Text: escaped.ReplaceAllString(text[1:len(text)-1], "$1")}, nil
	case word.MatchString(text):
		return value.Value{Kind: value.String, Text: text}, nil
	default:
		return value.Value{}, fmt.Errorf("%q stands where a value is needed, such as $name, 'text' or 1", text)
	}
}
