package contract

import (
	"time"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/pkg/client"
)

// scriptTimeout bounds a deploy with its migrations, and a SQL script.
const scriptTimeout = 10 * time.Minute

// DeployRequest is a set of files for a backend.
type DeployRequest struct {
	Backend string `json:"backend"`
	client.Deployment
}

// ResourceRef names one version of a resource. An empty Version stands for the
// only one there is.
type ResourceRef struct {
	Backend string `json:"backend"`
	Name    string `json:"name"`
	Version string `json:"version"`
}

// AuthChange sets a resource's auth attribute. No Roles removes it.
type AuthChange struct {
	ResourceRef
	Roles []string `json:"roles"`
}

// Script is SQL to run as a backend.
type Script struct {
	Backend string `json:"backend"`
	SQL     string `json:"sql"`
}

// Property is a backend property. Value travels only when it is set.
type Property struct {
	Backend string `json:"backend"`
	Name    string `json:"name"`
	Value   string `json:"value,omitempty"`
}

// ErrorQuery asks for one of a backend's recent errors or, without an ID, for all.
type ErrorQuery struct {
	Backend string `json:"backend"`
	ID      string `json:"id,omitempty"`
}

// Calls about resource files and a backend's own SQL. A request that is a
// string is the backend's name.
var (
	// Deploy and RunSQL report faults of the files in their reply, since a
	// script that fails midway may still have changed something.
	Deploy = Mutation[DeployRequest, client.DeployResult]{bus.Call[DeployRequest, client.DeployResult]{Name: "resource.deploy", Timeout: scriptTimeout}}
	RunSQL = Mutation[Script, client.SQLResult]{bus.Call[Script, client.SQLResult]{Name: "resource.sql", Timeout: scriptTimeout}}

	ListResources   = bus.Call[string, []client.Resource]{Name: "resource.list"}
	GetResource     = bus.Call[ResourceRef, client.File]{Name: "resource.get"}
	SetResourceAuth = Mutation[AuthChange, client.Outcome]{bus.Call[AuthChange, client.Outcome]{Name: "resource.auth", Timeout: time.Minute}}
	DeleteResource  = mutation[ResourceRef, bus.None]("resource.delete")

	ListErrors = bus.Call[ErrorQuery, []client.RequestError]{Name: "resource.errors"}

	ListProperties = bus.Call[string, []string]{Name: "resource.property.list"}
	SetProperty    = mutation[Property, bus.None]("resource.property.set")
	DeleteProperty = mutation[Property, bus.None]("resource.property.delete")
)
