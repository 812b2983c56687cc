package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/portico-api/portico/pkg/client"
)

func Example() {
	ctx := context.Background()
	admin, err := client.New(client.Config{URL: "http://127.0.0.1:7001", Key: os.Getenv("PORTICO_ADMIN_KEY")})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := admin.AddUser(ctx, "movie", "ada", "correct horse"); err != nil {
		log.Fatal(err)
	}
	if err := admin.GrantRole(ctx, "movie", "ada", "editor"); err != nil {
		log.Fatal(err)
	}
	// When this call returns, no node admits ada as an editor.
	if err := admin.RevokeRole(ctx, "movie", "ada", "editor"); err != nil {
		log.Fatal(err)
	}
}

func ExampleNew() {
	_, err := client.New(client.Config{URL: "localhost:7001"})
	fmt.Println(err)
	// Output: the admin URL must look like http://127.0.0.1:7001, not "localhost:7001"
}

func ExampleError() {
	server := answering(map[string]answer{
		"POST /api/v1/backends": {409, `{"message":"There is a backend \"movie\" already","status":409,"code":"conflict"}`},
	})
	defer server.Close()
	admin, _ := client.New(client.Config{URL: server.URL, Key: exampleKey})

	_, err := admin.CreateBackend(context.Background(), "movie")
	if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Code == "conflict" {
		fmt.Println(refusal.Status, refusal.Message)
	}
	// Output: 409 There is a backend "movie" already
}

func ExampleClient_Users() {
	server := answering(map[string]answer{
		"GET /api/v1/backends/movie/users?limit=2&role=editor":          {200, `[{"name":"ada"},{"name":"bo"}]`},
		"GET /api/v1/backends/movie/users?after=bo&limit=2&role=editor": {200, `[{"name":"cy"}]`},
		"GET /api/v1/backends/movie/users?after=cy&limit=2&role=editor": {200, `[]`},
	})
	defer server.Close()
	admin, _ := client.New(client.Config{URL: server.URL, Key: exampleKey})

	filter := client.UserFilter{Role: "editor", Limit: 2}
	for {
		page, err := admin.Users(context.Background(), "movie", filter)
		if err != nil {
			fmt.Println(err)
		}
		if len(page) == 0 {
			break
		}
		for _, user := range page {
			fmt.Println(user.Name)
		}
		filter.After = page[len(page)-1].Name
	}
	// Output:
	// ada
	// bo
	// cy
}

func ExampleClient_Deploy() {
	server := answering(map[string]answer{
		"POST /api/v1/backends/movie/deployments": {200, `{"problems":[{"file":"film.xml","line":1,"message":"<Resource> has no attribute auht: write auth"}]}`},
	})
	defer server.Close()
	admin, _ := client.New(client.Config{URL: server.URL, Key: exampleKey})

	file := client.File{Name: "film.xml", Content: []byte(`<Resource v="1.0" auht="editor"/>`)}
	result, err := admin.Deploy(context.Background(), "movie", client.Deployment{Files: []client.File{file}})
	if errors.Is(err, client.ErrRefused) {
		for _, problem := range result.Problems {
			fmt.Println(problem)
		}
	}
	// Output: film.xml:1: error: <Resource> has no attribute auht: write auth
}
