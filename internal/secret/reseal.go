package secret

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Column is a column of sealed values. Its names go into SQL as they are.
type Column struct {
	Table, Name string
	// Backend and Key are the text columns that together name a row.
	Backend, Key string
	Purpose      func(backendID, key string) string
}

// Reseal moves a column from a previous master key to the current one. It may
// run on several replicas at once, and may be cut off and run again. Without a
// previous key it does nothing.
func (b *Box) Reseal(ctx context.Context, db *pgxpool.Pool, c Column) error {
	if len(b.keys) == 1 {
		return nil
	}
	var (
		backendID, key string
		sealed         []byte
		updates        [][]any
	)
	rows, _ := db.Query(ctx, fmt.Sprintf(`select %s, %s, %s from %s`, c.Backend, c.Key, c.Name, c.Table))
	_, err := pgx.ForEachRow(rows, []any{&backendID, &key, &sealed}, func() error {
		purpose := c.Purpose(backendID, key)
		plain, outdated, err := b.open(sealed, purpose)
		if outdated {
			updates = append(updates, []any{backendID, key, sealed, b.Seal(plain, purpose)})
		}
		return err
	})
	// A row that was written since it was read keeps its newer value.
	update := fmt.Sprintf(`update %s set %[2]s = $4 where %[3]s = $1 and %[4]s = $2 and %[2]s = $3`, c.Table, c.Name, c.Backend, c.Key)
	for ; err == nil && len(updates) > 0; updates = updates[1:] {
		_, err = db.Exec(ctx, update, updates[0]...)
	}
	if err != nil {
		return fmt.Errorf("move %s.%s to the new master key: %w", c.Table, c.Name, err)
	}
	return nil
}
