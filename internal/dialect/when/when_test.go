package when_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/dialect/when"
)

// scope is a JSON object of variables.
type scope string

func (s scope) Lookup(path mpath.Path) value.Value {
	root, _ := value.FromJSON(string(s)).Member(path.Name+path.Step, false)
	found, _ := root.At(path.Segments, false)
	return found
}

const variables scope = `{"n":"10","id":"login","blank":"","none":[ ],"yes":true,"big":9007199254740993,"s":[{"stock":3}]}`

var conditions = map[string]bool{
	"$n gt 9": true, "$n eq '10.0'": true, "$n >= 11": false, "$big ne 9007199254740992": true, "$n - 9.7 == 0.1 + 0.2": true,
	"$id eq login": true, `$id EQ "Login"`: false, "$id lt 'm'": true, "$id gt 5": false, "$id ne 5": true, `'it\'s' eq "it's"`: true,
	"$missing ne 'a'": true, "$missing eq null": true, "$missing lt 1": false, "$missing ge 1": false, "$missing le $missing": false,
	"$blank eq null": false, "empty $blank and empty $missing and empty $none": true, "empty $n": false, "empty ($n - 10)": false,
	"not empty $[s][0].stock and $[s][0].stock ge 3": true, "not $n eq 1": true, "!$yes || $missing": false, "$yes eq true": true,
	"true or true and false": true, "(true or true) and false": false, "2 + 3 * 4 eq 14": true, "10 - 3 - 2 = 5": true,
	"-$n mod 3 eq -1": true, "$n div 4 eq 2.5": true, "$n / 0 eq null": true, "$id + 1 eq null": true, "$n": false,
}

func TestHolds(t *testing.T) {
	for source, want := range conditions {
		condition, err := when.Parse(source)
		if err != nil || condition.Holds(variables) != want {
			t.Errorf("%s: want %v, got error %v", source, want, err)
		}
	}
}

func TestParseSaysWhatIsWrong(t *testing.T) {
	for source, want := range map[string]string{
		"": "it ends", "$a eq": "it ends", "$a equals 1": `"equals" stands where an operator`, "($a": "not closed", "$a eq 'b": "not closed",
		"1 lt $a lt 3": "do not chain", "$a eq log-in": "in quotes", "$a eq and": "in quotes", "${a}": `"$" stands`,
		strings.Repeat("(", when.MaxLen+1): "longer than",
	} {
		if _, err := when.Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v", source, err)
		}
	}
}

func TestIntegersBehaveAsInGo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.IntRange(-20, 20)
		a, b, c := number.Draw(t, "a"), number.Draw(t, "b"), number.Draw(t, "c")
		values := scope(fmt.Sprintf(`{"a":%d,"b":"%d","c":%d.0}`, a, b, c))
		for source, want := range map[string]bool{
			"$a - $b * $c le $a * -$b":              a-b*c <= a*-b,
			"$a lt $b or $b gt $c and not $a eq $c": a < b || b > c && a != c,
			"not ($a ge $b and $b ne $c)":           a < b || b == c,
			"$c ne 0 and $a % $c eq $b mod $c":      c != 0 && a%c == b%c,
		} {
			if condition, err := when.Parse(source); err != nil || condition.Holds(values) != want {
				t.Fatalf("%s: want %v, got error %v", source, want, err)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for source := range conditions {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		condition, err := when.Parse(source)
		if err != nil || len(source) > when.MaxLen-len("not ()") {
			return
		}
		negated, err := when.Parse("not (" + source + ")")
		if err != nil || negated.Holds(variables) == condition.Holds(variables) {
			t.Fatalf("its negation agrees with it, or fails: %v", err)
		}
	})
}
