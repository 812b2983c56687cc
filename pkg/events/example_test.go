package events_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/portico-api/portico/pkg/events"
)

func ExampleClient_Send() {
	movie, err := events.Connect(events.Config{URL: "nats://127.0.0.1:4222", Backend: "movie", Key: os.Getenv("PORTICO_API_KEY")})
	if err != nil {
		log.Fatal(err)
	}
	defer movie.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	// The id comes from the order, so a second try does not grant the role twice.
	err = movie.Send(ctx, events.Grant("order-1042", "ada", "subscriber"))
	if rejected, ok := errors.AsType[*events.RejectedError](err); ok {
		fmt.Println("nothing changed:", rejected.Reason)
	} else if err != nil {
		fmt.Println("the outcome is not known; send the command again:", err)
	}
}

func ExampleClient_Follow() {
	movie, err := events.Connect(events.Config{URL: "nats://127.0.0.1:4222", Backend: "movie", Key: os.Getenv("PORTICO_API_KEY")})
	if err != nil {
		log.Fatal(err)
	}
	defer movie.Close()

	var position uint64 // Store it, to resume from there.
	err = movie.Follow(context.Background(), position, func(event events.Event) error {
		if event.Type == events.RoleRevoked {
			fmt.Println(event.Data.User, "lost", event.Data.Role)
		}
		position = event.Position
		return nil
	})
	if errors.Is(err, events.ErrMissed) {
		fmt.Println("read the present state, and follow from a new Position")
	}
}

func ExampleConnect() {
	_, err := events.Connect(events.Config{URL: "nats://127.0.0.1:4222", Backend: "movie.*"})
	fmt.Println(err)
	// Output: "movie.*" is not the name of a backend
}

// A program that subscribes to NATS itself decodes each message as an Event.
func ExampleEvent() {
	message := `{"specversion":"1.0","type":"role.revoked","backend":"movie","actor":"sql","position":"7",
		"data":{"user":"ada","sub":"1","role":"editor"}}`
	var event events.Event
	if err := json.Unmarshal([]byte(message), &event); err != nil {
		log.Fatal(err)
	}
	if event.Type == events.RoleRevoked {
		fmt.Printf("%d: %s lost %s through %s\n", event.Position, event.Data.User, event.Data.Role, event.Actor)
	}
	// Output: 7: ada lost editor through sql
}
