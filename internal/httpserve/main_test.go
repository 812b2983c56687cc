package httpserve

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }
