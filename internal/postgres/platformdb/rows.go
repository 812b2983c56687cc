package platformdb

import (
	"github.com/jackc/pgx/v5"
)

// RowToPublic scans into Row, by position, and returns that row's public form.
// So a type of pkg/client can gain a field without a change to any query.
func RowToPublic[Row interface{ Public() Public }, Public any](row pgx.CollectableRow) (Public, error) {
	scanned, err := pgx.RowToStructByPos[Row](row)
	return scanned.Public(), err
}
