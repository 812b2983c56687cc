// Command floor is the handler that one would write by hand with net/http and
// pgx: no auth, no limits, no logs. It keeps one pool for each schema.
//
//	floor ADDRESS POSTGRES_URL POOL_SIZE SCHEMA...
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/scripts/bench/internal/catalog"
)

func main() {
	if len(os.Args) < 5 {
		log.Fatal("usage: floor ADDRESS POSTGRES_URL POOL_SIZE SCHEMA...")
	}
	address, database, size := os.Args[1], os.Args[2], os.Args[3]
	mux := http.NewServeMux()
	for _, schema := range os.Args[4:] {
		pool, err := pgxpool.New(context.Background(), database+"&pool_max_conns="+size+"&search_path="+schema)
		if err != nil {
			log.Fatal(err)
		}
		route(mux, "/"+schema+"/v1.0/open", pool)
	}
	log.Fatal(http.ListenAndServe(address, mux)) //nolint:gosec // Timeouts are among the costs that the floor leaves out.
}

func route(mux *http.ServeMux, path string, pool *pgxpool.Pool) {
	selectOne, insert := fmt.Sprintf(catalog.SelectOne, "$1"), fmt.Sprintf(catalog.Insert, "$1")
	mux.HandleFunc("GET "+path+"/{id}", func(w http.ResponseWriter, r *http.Request) {
		rows, _ := pool.Query(r.Context(), selectOne, r.PathValue("id"))
		items, err := scanItems(rows, 1)
		respond(w, items, err)
	})
	mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) {
		rows, _ := pool.Query(r.Context(), catalog.SelectPage)
		items, err := scanItems(rows, catalog.Page)
		respond(w, items, err)
	})
	mux.HandleFunc("POST "+path, func(w http.ResponseWriter, r *http.Request) {
		var note catalog.Note
		err := json.NewDecoder(r.Body).Decode(&note)
		if err == nil {
			err = pool.QueryRow(r.Context(), insert, note.Title).Scan(&note.Title)
		}
		respond(w, []catalog.Note{note}, err)
	})
}

func scanItems(rows pgx.Rows, expected int) ([]catalog.Item, error) {
	var item catalog.Item
	items := make([]catalog.Item, 0, expected)
	_, err := pgx.ForEachRow(rows, []any{&item.ID, &item.Title, &item.Summary, &item.Stock, &item.Listed}, func() error {
		items = append(items, item)
		return nil
	})
	return items, err
}

func respond[Row any](w http.ResponseWriter, rows []Row, err error) {
	var body []byte
	if err == nil {
		body, err = json.Marshal(catalog.Answer[Row]{Result: rows})
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body) // a failed write means that the caller has gone
}
