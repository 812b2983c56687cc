package api

import (
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/pkg/client"
)

var signingKeyRoutes = []route{
	{"GET /backends/{backend}/signing-keys", owner, forward(contract.ListSigningKeys, request.backend)},
	{"POST /backends/{backend}/signing-keys", owner, forwardBody(contract.RotateSigningKey, func(r request, rotation client.Rotation) contract.KeyRotation {
		return contract.KeyRotation{Backend: r.backend(), Rotation: rotation}
	})},
	{"DELETE /backends/{backend}/signing-keys/{kid}", owner, forward(contract.RetireSigningKey, func(r request) contract.SigningKeyRef {
		return contract.SigningKeyRef{Backend: r.backend(), KID: r.PathValue("kid")}
	})},
}
