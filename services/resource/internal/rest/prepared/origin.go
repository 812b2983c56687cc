package prepared

import (
	"github.com/jackc/pgx/v5/pgconn"
)

// Origins gives each result column's type, and the table column that it is a plain copy of, if any.
func (p *Prepared) Origins() []pgconn.FieldDescription { return p.description.Fields }
