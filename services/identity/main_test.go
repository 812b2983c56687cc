package identity_test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }
