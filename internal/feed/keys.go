package feed

import "strings"

// A cached answer lists the keys that it depends on, and is stale once a change
// names any of them. The trigger function portico.record writes the same keys.
const (
	// KeyEveryone is in every answer: a TRUNCATE, or too many rows to list.
	KeyEveryone = "*"
	// KeySchema is in every answer: tables or views may have been redefined.
	KeySchema = "*schema"

	// The rest stand in for a value that an answer does not know, so that a
	// change which cannot be traced to it still reaches it.

	// KeyAnyUser is named by every change to usr and usr_role.
	KeyAnyUser = "*usr"
	// KeyAnyWatched is named by every change to a watched table.
	KeyAnyWatched = "*watched"
	// KeyAnyInteger is named by a change to a watched row whose subject is an integer.
	KeyAnyInteger = "*integer"
	// KeyAnyUUID is named by a change to a watched row whose subject is a UUID.
	KeyAnyUUID = "*uuid"
)

const maxValueKeyRunes = 200

// ValueKey is the key of a subject, a login name or a usr.user_id.
func ValueKey(value string) string {
	if runes := []rune(value); len(runes) > maxValueKeyRunes {
		value = string(runes[:maxValueKeyRunes])
	}
	return "=" + value
}

// QueryKey is the key of a scheme's row in mtg_config.
func QueryKey(scheme string) string { return "*query:" + strings.ToLower(scheme) }

// TokenKey is the key of one token.
func TokenKey(jti string) string { return "jti:" + jti }

// TokensOfKey is the key of all of a subject's tokens.
func TokensOfKey(subject string) string { return "tokens" + ValueKey(subject) }
