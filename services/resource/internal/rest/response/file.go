package response

import (
	"mime"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	unknownType  = "application/octet-stream"
	maxTypeBytes = 255
	maxNameRunes = 200
)

var (
	// plainImages can hold no script, and so are shown. Any other file is saved.
	plainImages = []string{"image/png", "image/jpeg", "image/gif", "image/webp", "image/avif"}
	// A page that loads a script or a style sheet heeds neither its sandbox nor its disposition.
	runsInPage = regexp.MustCompile(`(java|ecma|j|live)script|^text/css$`)
)

type file struct{ mediaType, disposition string }

// NewFile returns a response whose body is data. The type and the name may be any text, or empty.
func NewFile(data []byte, mediaType, name string) *Response {
	bare, options, err := mime.ParseMediaType(mediaType)
	if err != nil || len(mediaType) > maxTypeBytes || !strings.Contains(bare, "/") || strings.HasPrefix(bare, "multipart/") || runsInPage.MatchString(bare) {
		bare, options = unknownType, nil
	}
	disposition := "attachment"
	if slices.Contains(plainImages, bare) {
		disposition = "inline"
	}
	if name = fileName(name); name != "" {
		disposition = mime.FormatMediaType(disposition, map[string]string{"filename": name})
	}
	return &Response{Status: http.StatusOK, body: data, file: &file{mime.FormatMediaType(bare, options), disposition}}
}

// fileName drops folders, and the characters that could hide what a name ends in.
func fileName(name string) string {
	runes := []rune(name[strings.LastIndexAny(name, `/\`)+1:])
	runes = slices.DeleteFunc(runes, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Bidi_Control) })
	// The end holds the extension.
	return string(runes[max(0, len(runes)-maxNameRunes):])
}

func (f *file) describe(header http.Header) {
	header.Set("Content-Type", f.mediaType)
	header.Set("Content-Disposition", f.disposition)
}
