package password

// Inspect says whether stored is a hash that Hash keeps as it is. Its error says
// why no password could match it: it is a hash of another kind, or too costly.
func Inspect(stored string) (hashed bool, err error) {
	parsed, err := parse(stored)
	_, plain := parsed.(clearText)
	return err == nil && !plain, err
}
