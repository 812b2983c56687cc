// Package catalog is the data that every server in the benchmark holds.
package catalog

import "fmt"

const (
	// Size is how many items there are. Their ids count from 1.
	Size = 1000
	// Page is how many items a list returns.
	Page = 100
)

// The statements that Portico and the floor both run, with %s for the parameter.
const (
	SelectOne  = "select id, title, summary, stock, listed from item where id = %s"
	SelectPage = "select id, title, summary, stock, listed from item order by id limit 100"
	Insert     = "insert into note(title) values(%s) returning title"
)

// Schema makes the tables in PostgreSQL.
const Schema = `
	create table item (id bigint primary key, title text not null, summary text not null, stock int not null, listed boolean not null);
	create table note (id bigint generated always as identity primary key, title text not null);`

// Item is a row of the table item.
type Item struct {
	ID      int64  `json:"id"`
	Title   string `json:"title"`
	Summary string `json:"summary"`
	Stock   int32  `json:"stock"`
	Listed  bool   `json:"listed"`
}

// Note is what an insert sends, and gets back.
type Note struct {
	Title string `json:"title"`
}

// Answer is the body with which Portico and the floor answer.
type Answer[Row any] struct {
	Result []Row `json:"result"`
}

// Items returns all items, in order.
func Items() []Item {
	items := make([]Item, Size)
	for i := range items {
		id := int32(i + 1)
		items[i] = Item{
			ID: int64(id), Title: fmt.Sprintf("Item number %d", id), Stock: id * 7 % 500, Listed: id%3 > 0,
			Summary: fmt.Sprintf("One line about item %d, as long as a list would show.", id),
		}
	}
	return items
}

// RecordID is an item's id in PocketBase, whose ids are text of 15 characters.
func RecordID(id int64) string { return fmt.Sprintf("%015d", id) }
