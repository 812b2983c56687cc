package dialect

import (
	"slices"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// File is a step that makes a file the response.
type File struct {
	// Data is a column of one row of a Sql step, or a Text step.
	Data       mpath.Path
	Type, Name Template
}

func (c *compiler) fileStep(e element) *File {
	file := &File{Type: c.template(e.line("type"), e.get("type"), false), Name: c.template(e.line("name"), e.get("name"), false)}
	const advice = `<File> needs data, a column of an earlier <Sql> or an earlier <Text>: write data="$[f][0].bytes"`
	path, n := mpath.Scan(e.get("data"))
	if path.Step == "" || n != len(e.get("data")) {
		c.errorf(e.line("data"), advice)
		return file
	}
	c.use(e.line("data"), path)
	source := c.earlier[path.Step]
	if source == nil {
		return file
	}
	read := &source.Reads[len(source.Reads)-1]
	place := read.Path.Segments
	isColumn := source.SQL != nil && len(place) == 2 && place[0].Key == "" && place[1].Key != ""
	if !isColumn && (source.Text == nil || len(place) > 0) {
		c.errorf(e.line("data"), advice)
	}
	if file.Data, read.AsFile = read.Path, true; source.Output == OutputUnset {
		source.Output = OutputOff
	}
	return file
}

// SendsFile reports whether a successful response may be a file, and whether it always is.
func (r *Request) SendsFile() (may, always bool) {
	return slices.ContainsFunc(r.Steps, func(step *Step) bool { return step.File != nil }),
		slices.ContainsFunc(r.Steps, func(step *Step) bool { return step.File != nil && step.When == nil })
}

// dropOutputsForFile spares the memory of outputs that a file would replace.
func (r *Request) dropOutputsForFile() {
	if _, always := r.SendsFile(); always {
		for _, step := range r.AllSteps() {
			step.Output = OutputOff
		}
	}
}

// TakesFile reports whether the request's text shows that the parameter is a file: by its
// Param's type. A parameter whose place in SQL is a bytea takes a file too.
func (r *Request) TakesFile(name string) bool {
	return slices.ContainsFunc(r.Params, func(p *Param) bool { return p.Name == name && p.Type == TypeFile })
}
