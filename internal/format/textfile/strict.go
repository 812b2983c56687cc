package textfile

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// DecodeStrict is Decode, but takes a file for Windows-1252 only if it reads as
// Western text. It refuses UTF-8 with a stray byte, and other alphabets.
func DecodeStrict(data []byte) (string, error) {
	file, err := Read(data)
	// Where Windows-1252 fails, the first byte that is not UTF-8 may be on a later line.
	failedAsWestern := err != nil && bytes.IndexByte(data, 0) < 0 && !declaration.Match(data)
	if file.legacy == charmap.Windows1252 || failedAsWestern {
		err = cmp.Or(checkWestern(data), err)
	}
	if err != nil {
		return "", err
	}
	return lineEnds.Replace(file.Text), nil
}

func checkWestern(data []byte) error {
	if holdsUTF8(data) {
		return errorAfter(string(data[:validPrefix(data)]), "this byte is not UTF-8, though other parts of the file are")
	}
	// Western words have few accented letters in a row. A rule such as "····" repeats one byte.
	const longestRun, noBreakSpace = 3, 0xa0
	run := 0
	for i, c := range data {
		switch {
		case c < utf8.RuneSelf || c == noBreakSpace:
			run = 0
		case run == 0 || c != data[i-1]:
			if run++; run > longestRun {
				return errorAfter(string(data[:i]), "this text is neither UTF-8 nor Windows-1252")
			}
		}
	}
	return nil
}

// holdsUTF8 reports whether data has a multibyte character that is no accident.
func holdsUTF8(data []byte) bool {
	for i := 0; i < len(data); {
		_, size := utf8.DecodeRune(data[i:])
		if size > 1 && !endsWesternWord(data[:i], data[i:i+size]) {
			return true
		}
		i += size
	}
	return false
}

// endsWesternWord reports whether a character's UTF-8 reads in Windows-1252 as
// the last letter of a word and the punctuation after it, as in „Spaß“.
func endsWesternWord(before, character []byte) bool {
	const closing = "\x85\x92\x93\x94\x96\x97\x99\xa0\xab\xae\xbb" // … ’ “ ” – — ™, a no-break space, « ® »
	if len(before) == 0 {
		return false
	}
	if last := before[len(before)-1] | 0x20; last < 'a' || last > 'z' {
		return false
	}
	for _, c := range character[1:] {
		if strings.IndexByte(closing, c) < 0 {
			return false
		}
	}
	return true
}
