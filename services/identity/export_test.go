package identity

import (
	"github.com/portico-api/portico/services/identity/internal/authenticate"
)

// AddMethod adds a way of logging in to the services that are started afterwards.
func AddMethod(method authenticate.Method) { methods = append(methods, method) }
