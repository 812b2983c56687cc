package response

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

// minGzipBytes is the size from which a body is worth compressing.
const minGzipBytes = 1024

// sandbox keeps a response that a browser opens from running anything on the origin that all backends share.
const sandbox = "default-src 'none'; style-src 'unsafe-inline'; sandbox"

// Sandbox sets the headers that every response of a resource has, errors included.
func Sandbox(header http.Header) {
	header["X-Content-Type-Options"] = noSniff
	// A browser applies every policy, so a resource's own can only be stricter.
	if !slices.Contains(header["Content-Security-Policy"], sandbox) {
		addShared(header, "Content-Security-Policy", sandboxed)
	}
}

// All responses share these values. A header's methods replace a slice or append to it, and so never change them.
var noSniff, sandboxed, varyAccept = []string{"nosniff"}, []string{sandbox}, []string{"Accept"}

func addShared(header http.Header, name string, values []string) {
	if earlier := header[name]; earlier != nil {
		values = slices.Concat(earlier, values)
	}
	header[name] = values
}

// Write sends the response, which must not be used afterwards.
func (r *Response) Write(w http.ResponseWriter, request *http.Request) {
	defer r.Release()
	header := w.Header()
	// The resource's headers replace the server's defaults, but Vary adds up.
	for _, own := range r.headers {
		if own[0] != "Vary" {
			header.Del(own[0])
		}
	}
	for _, own := range r.headers {
		header.Add(own[0], own[1])
	}
	Sandbox(header)
	if r.file != nil {
		r.file.describe(header)
	} else {
		r.write(endings[r.format])
		addShared(header, "Vary", varyAccept)
		header["Content-Type"] = contentTypes[r.format : r.format+1 : r.format+1]
	}
	if !HasBody(r.Status) {
		header.Del("Content-Type")
		w.WriteHeader(r.Status)
		return
	}
	// Most files are compressed already.
	send(w, request, r.Status, r.body, r.file == nil, r.Pacer)
}

// WriteJSON sends a document with status 200, as a resource's response would be sent.
func WriteJSON(w http.ResponseWriter, request *http.Request, document []byte) {
	w.Header().Set("Content-Type", contentTypes[JSON])
	Sandbox(w.Header())
	send(w, request, http.StatusOK, document, true, nil)
}

func send(w http.ResponseWriter, request *http.Request, status int, body []byte, compressible bool, pacer Pacer) {
	header := w.Header()
	if compressible = compressible && len(body) >= minGzipBytes && mayTransform(header); compressible {
		header.Add("Vary", "Accept-Encoding")
	}
	if status == http.StatusOK && (request.Method == http.MethodGet || request.Method == http.MethodHead) {
		tag := first(header["Etag"])
		if tag == "" {
			tag = entityTag(request.Context(), pacer, body)
			header["Etag"] = []string{tag}
		}
		if listsTag(request.Header["If-None-Match"], tag) {
			w.WriteHeader(http.StatusNotModified)
			return
		}
	}
	if compressible && acceptsGzip(request.Header["Accept-Encoding"]) {
		header.Set("Content-Encoding", "gzip")
		body = compress(request.Context(), pacer, body)
	}
	header["Content-Length"] = []string{strconv.Itoa(len(body))}
	w.WriteHeader(status)
	if request.Method != http.MethodHead {
		_, _ = w.Write(body) // a failed write means that the caller has gone
	}
}

// mayTransform is false if the resource forbids it, or has set a strong ETag, which stands for these very bytes.
func mayTransform(header http.Header) bool {
	return !strings.HasPrefix(header.Get("Etag"), `"`) && !slices.ContainsFunc(header["Cache-Control"], func(directives string) bool {
		return strings.Contains(strings.ToLower(directives), "no-transform")
	})
}

// entityTag is weak, since it stands for the compressed body too. Every node gives the same.
func entityTag(ctx context.Context, pacer Pacer, body []byte) string {
	var sum [sha256.Size]byte
	if len(body) < PieceBytes {
		sum = sha256.Sum256(body)
	} else {
		digest := sha256.New()
		feed(ctx, pacer, digest, body)
		copy(sum[:], digest.Sum(nil))
	}
	tag := base64.RawURLEncoding.AppendEncode(append(make([]byte, 0, 32), `W/"`...), sum[:15])
	return string(append(tag, '"'))
}

func first(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

// listsTag is the weak comparison of RFC 9110, 13.1.2.
func listsTag(ifNoneMatch []string, tag string) bool {
	tag = strings.TrimPrefix(tag, "W/")
	for _, list := range ifNoneMatch {
		for listed := range strings.SplitSeq(list, ",") {
			if listed = strings.TrimSpace(listed); listed == "*" || strings.TrimPrefix(listed, "W/") == tag {
				return true
			}
		}
	}
	return false
}

func acceptsGzip(acceptEncoding []string) bool {
	anyCoding := false
	for _, list := range acceptEncoding {
		for offer := range strings.SplitSeq(strings.ToLower(list), ",") {
			switch coding, options, _ := strings.Cut(offer, ";"); strings.TrimSpace(coding) {
			case "gzip":
				return weightOf(options) > 0
			case "*":
				anyCoding = weightOf(options) > 0
			}
		}
	}
	return anyCoding
}

var compressors = sync.Pool{New: func() any {
	compressor, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return compressor
}}

// compress works in memory, so that a slow reader holds no compressor.
func compress(ctx context.Context, pacer Pacer, body []byte) []byte {
	compressor, _ := compressors.Get().(*gzip.Writer)
	defer compressors.Put(compressor)
	defer compressor.Reset(nil)
	out := bytes.NewBuffer(make([]byte, 0, len(body)/4))
	compressor.Reset(out)
	feed(ctx, pacer, compressor, body)
	_ = compressor.Close() // a buffer takes every write
	return out.Bytes()
}
