package passhash

// For the test against PostgreSQL.
var (
	Unmistakable  = unmistakable
	BareASPNET    = bareASPNET
	ForeignHashes = foreignHashes
)
