// Package nats carries the NATS server's configuration into the binary.
package nats

import _ "embed"

// Config is the text of nats.conf.
//
//go:embed nats.conf
var Config string
