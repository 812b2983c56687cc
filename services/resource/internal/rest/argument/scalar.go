package argument

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
)

// maxNameBytes is where PostgreSQL cuts a value of the type name.
const maxNameBytes = 63

var (
	booleanWords = []string{"true", "false", "yes", "no", "on", "off", "1", "0"}
	octalByte    = regexp.MustCompile(`^\\[0-3][0-7][0-7]$`)
	// An address with a leading zero is octal to other programs, and one that is cut short gets a mask by its class.
	wholeIPv4 = regexp.MustCompile(`^((0|[1-9]\d*)(\.(0|[1-9]\d*)){3}|(0|[1-9]\d*)(\.(0|[1-9]\d*)){0,3}/\d+)$`)
)

func (e encoder) scalar(t *Type, v value.Value) (string, error) {
	text, fits := v.Text, true
	switch t.Kind {
	case Integer:
		text, fits = wholeNumber(v), !strings.Contains(text, ",")
	case Decimal:
		fits = !strings.Contains(text, ",")
	case Unsigned:
		text = strings.TrimSpace(wholeNumber(v))
		number, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 64)
		text, fits = strconv.FormatUint(number, 10), err == nil
	case Money:
		return e.money(t, v)
	case Bool:
		if ticked, ok := v.Field.Checkbox(); ok {
			text = strconv.FormatBool(ticked)
		} else if v.Field.Repeated() {
			return "", refuse("is given several times, and not as a checkbox gives it: send true or false once")
		}
		fits = isBoolean(strings.TrimSpace(text))
	case Bits:
		if t.Length > 0 && BitLength(text) != t.Length {
			return "", refuse(fmt.Sprintf("must have %d bits", t.Length))
		}
	case Name:
		if len(text) > maxNameBytes {
			return "", refuse(fmt.Sprintf("must have at most %d bytes", maxNameBytes))
		}
	case Char:
		if len(text) > 1 && !octalByte.MatchString(text) {
			return "", refuse("must be one ASCII character")
		}
	case Network:
		fits = strings.Contains(text, ":") || wholeIPv4.MatchString(text)
	case Date, Time, TimeWithZone, Timestamp, TimestampWithZone:
		return e.moment(t, v)
	case Interval:
		return e.interval(t, v)
	default:
	}
	if !fits {
		return "", t.misfit()
	}
	return text, nil
}

// isBoolean admits the start of a word, as PostgreSQL does.
func isBoolean(text string) bool {
	return text != "" && slices.ContainsFunc(booleanWords, func(word string) bool { return isPrefixFold(word, text) })
}

// wholeNumber spells the JSON number 12.0 as 12. In text, 1.000 may be a thousand.
func wholeNumber(v value.Value) string {
	if v.Kind == value.Number && strings.ContainsAny(v.Text, ".eE") {
		if number := v.Rat(); number != nil && number.IsInt() {
			return number.Num().String()
		}
	}
	return v.Text
}

// BitLength is the length of a bit string, which may be written as b101 or xA5.
func BitLength(text string) int {
	switch strings.ToLower(text[:min(1, len(text))]) {
	case "x":
		return 4 * (len(text) - 1)
	case "b":
		return len(text) - 1
	default:
		return len(text)
	}
}

// Currency is what the server's lc_monetary makes of money.
type Currency struct {
	// Point is the decimal separator, and Scale the number of digits after it.
	Point string
	Scale int
}

var (
	// amount is a number with the signs, symbols and parentheses of money around it.
	amount  = regexp.MustCompile(`^([^\d.,]*)([\d.,](?:.*\d)?)\.?([^\d.,]*)$`)
	plain   = regexp.MustCompile(`^(\d+|\d*\.\d+)$`)
	grouped = regexp.MustCompile(`^[1-9]\d{0,2}(,\d\d\d?)*,\d{3}(\.\d+)?$`)
)

// money is read with care, since PostgreSQL skips a thousands separator wherever it
// stands: to it 1,50 is 150, and an empty text is 0.
func (e encoder) money(t *Type, v value.Value) (string, error) {
	currency := t.Currency
	if number := v.Rat(); number != nil && v.Kind == value.Number {
		return e.exactAmount(t, number)
	}
	match := amount.FindStringSubmatch(v.Text)
	if match == nil {
		return "", t.misfit()
	}
	before, digits, after := match[1], match[2], match[3]
	hasSymbol := strings.Trim(before+after, " +-()") != ""
	if whole, cents, ok := strings.Cut(digits, currency.Point); ok && currency.Point != "." &&
		len(cents) == currency.Scale && (hasSymbol || plain.MatchString(whole+"."+cents)) {
		return v.Text, nil // as the server writes it
	}
	// On its own, 1,234 is a thousand in one country and little more than one in the next.
	if grouped.MatchString(digits) && (strings.Contains(digits, ".") || currency.Point == "." && (hasSymbol || strings.Count(digits, ",") > 1)) {
		digits = strings.ReplaceAll(digits, ",", "")
	}
	number := value.Value{Text: digits}.Rat()
	if _, cents, _ := strings.Cut(digits, "."); number == nil || !plain.MatchString(digits) || len(cents) == 3 && currency.Scale < 3 {
		return "", t.misfit()
	}
	text, err := e.exactAmount(t, number)
	return before + text + after, err
}

func (e encoder) exactAmount(t *Type, number *big.Rat) (string, error) {
	digits, _ := number.FloatPrec()
	switch {
	case digits > t.Currency.Scale:
		return "", refuse(fmt.Sprintf("must have at most %d decimal places", t.Currency.Scale))
	case e.verbatim && digits > 0 && t.Currency.Point != ".":
		return "", refuse(fmt.Sprintf("must be a string with %q before its %d decimal places", t.Currency.Point, t.Currency.Scale))
	default:
		return strings.Replace(number.FloatString(t.Currency.Scale), ".", t.Currency.Point, 1), nil
	}
}
