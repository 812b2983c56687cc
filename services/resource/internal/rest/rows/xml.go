package rows

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"unicode"
	"unicode/utf8"
)

// AppendXMLText appends text as character data. A character that XML cannot hold
// becomes U+FFFD.
func AppendXMLText(dst, text []byte) []byte {
	if !bytes.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '<' || r == '>' || r == '&' || r >= utf8.RuneError }) {
		return append(dst, text...)
	}
	buffer := bytes.NewBuffer(dst)
	_ = xml.EscapeText(buffer, text) // a Buffer does not fail
	return buffer.Bytes()
}

// XMLName makes an element's name of any text, with the escapes of SQL/XML:
// "unit price" becomes unit_x0020_price.
func XMLName(text string) string {
	if text == "" {
		return "_"
	}
	var name []byte
	for i, r := range text {
		// Parsers disagree on the letters beyond these alphabets.
		letter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || r == '_' ||
			unicode.IsLetter(r) && (0xc0 <= r && r <= 0x131 || 0x410 <= r && r <= 0x44f || 0x4e00 <= r && r <= 0x9fa5)
		if letter || i > 0 && ('0' <= r && r <= '9' || r == '-' || r == '.') {
			name = append(name, string(r)...)
		} else {
			name = fmt.Appendf(name, "_x%04X_", r)
		}
	}
	return string(name)
}
