// Package examples carries the example backend into the binary.
package examples

import "embed"

// Movie is the folder that `portico dev --example` deploys.
//
//go:embed movie/*.xml movie/*.sql
var Movie embed.FS
