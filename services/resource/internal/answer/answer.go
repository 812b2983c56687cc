// Package answer builds the body of a resource's answer in memory, so that a
// failure midway is an error and never half an answer.
package answer

import (
	"encoding/xml"
	"net/http"
	"strconv"
	"sync"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/services/resource/internal/rows"
)

// maxPooledBytes keeps one huge answer from staying in memory.
const maxPooledBytes = 256 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Answer is a status, headers and the outputs of the steps so far.
type Answer struct {
	Status int

	format  Format
	headers [][2]string
	body    []byte
	pooled  *[]byte

	// The rows being added.
	layout  *rows.Layout
	element string
}

// New starts an answer.
func New(format Format, status int) *Answer {
	pooled, _ := buffers.Get().(*[]byte)
	a := &Answer{Status: status, format: format, pooled: pooled, body: (*pooled)[:0]}
	if format == XML {
		a.write(xml.Header + "<response>")
	} else {
		a.write("{")
	}
	return a
}

func (a *Answer) write(text string) { a.body = append(a.body, text...) }

// Len is the size of the body so far, and a mark for Rewind.
func (a *Answer) Len() int { return len(a.body) }

// Rewind takes back the outputs added since Len was mark.
func (a *Answer) Rewind(mark int) { a.body = a.body[:mark] }

// AddHeader adds a response header.
func (a *Answer) AddHeader(name, text string) { a.headers = append(a.headers, [2]string{name, text}) }

// separate writes the comma before all but the first item of an object or array.
func (a *Answer) separate() {
	if last := a.body[len(a.body)-1]; last != '{' && last != '[' {
		a.write(",")
	}
}

func (a *Answer) member(key string) {
	a.separate()
	a.body = append(value.AppendString(a.body, key), ':')
}

// AddValue adds the output of a Text or an XRequest.
func (a *Answer) AddValue(key string, v value.Value) {
	if a.format != XML {
		a.member(key)
		a.body = v.AppendJSON(a.body)
		return
	}
	name := rows.XMLName(key)
	a.write("<" + name + ">")
	a.body = rows.AppendXMLText(a.body, []byte(v.Text))
	a.write("</" + name + ">")
}

// Updated is the result of an update.
func Updated(count int64) value.Value {
	return value.Value{Kind: value.Object, Text: `{"updated":` + strconv.FormatInt(count, 10) + "}"}
}

// AddUpdated adds the output of an update.
func (a *Answer) AddUpdated(key string, count int64) {
	if a.format != XML {
		a.AddValue(key, Updated(count))
		return
	}
	name := rows.XMLName(key)
	a.write("<" + name + "><updated>" + strconv.FormatInt(count, 10) + "</updated></" + name + ">")
}

// BeginRows starts the output of a query; AddRow and EndRows follow.
func (a *Answer) BeginRows(key string, layout *rows.Layout) {
	a.layout = layout
	switch a.format {
	case JSON:
		a.member(key)
		a.write("[")
	case Dataset:
		a.member(key)
		a.write(`{"columns":[`)
		for _, column := range layout.Columns {
			a.separate()
			a.body = value.AppendString(a.body, column.Name)
		}
		a.write(`],"dataset":[`)
	case XML:
		a.element = rows.XMLName(key) + ">"
	}
}

// AddRow adds a row as it came off the wire.
func (a *Answer) AddRow(row [][]byte) {
	switch a.format {
	case JSON:
		a.separate()
		a.body = a.layout.AppendObject(a.body, row)
	case Dataset:
		a.separate()
		a.body = a.layout.AppendArray(a.body, row)
	case XML:
		a.body = append(append(a.body, '<'), a.element...)
		a.body = a.layout.AppendXML(a.body, row)
		a.body = append(append(a.body, "</"...), a.element...)
	}
}

// EndRows ends the output of a query.
func (a *Answer) EndRows() {
	a.write([...]string{JSON: "]", Dataset: "]}", XML: ""}[a.format])
}

// HasBody reports whether HTTP allows a body with the status.
func HasBody(status int) bool {
	return status != http.StatusNoContent && status != http.StatusResetContent && status != http.StatusNotModified
}

var endings = [...]string{JSON: "}", Dataset: "}", XML: "</response>"}

// Size is the length of the body once it is ended.
func (a *Answer) Size() int { return len(a.body) + len(endings[a.format]) }

// Write sends the answer, which must not be used afterwards.
func (a *Answer) Write(w http.ResponseWriter, r *http.Request) {
	defer a.Release()
	header := w.Header()
	// The resource's headers replace the server's defaults, but Vary adds up.
	for _, own := range a.headers {
		if own[0] != "Vary" {
			header.Del(own[0])
		}
	}
	for _, own := range a.headers {
		header.Add(own[0], own[1])
	}
	header.Add("Vary", "Accept")
	if !HasBody(a.Status) {
		w.WriteHeader(a.Status)
		return
	}
	a.write(endings[a.format])
	header.Set("Content-Type", contentTypes[a.format])
	header.Set("Content-Length", strconv.Itoa(len(a.body)))
	header.Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(a.Status)
	if r.Method != http.MethodHead {
		_, _ = w.Write(a.body) // a failed write means that the caller has gone
	}
}

// Release gives up an answer that will not be written, so that its memory is reused.
func (a *Answer) Release() {
	if a.pooled != nil && cap(a.body) <= maxPooledBytes {
		*a.pooled = a.body
		buffers.Put(a.pooled)
	}
	a.pooled, a.body = nil, nil
}
