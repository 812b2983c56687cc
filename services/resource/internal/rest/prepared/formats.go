package prepared

// Formats has PostgreSQL's format code for each argument and each column. Nil means text for all.
type Formats struct{ Arguments, Columns []int16 }

// In returns the statement for an Exec in these formats.
func (p *Prepared) In(formats Formats) *Prepared {
	if formats.Arguments == nil && formats.Columns == nil {
		return p
	}
	once := *p
	once.formats = formats
	return &once
}
