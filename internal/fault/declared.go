package fault

import (
	"cmp"
	"net/http"
)

// Declared returns an error that a backend's owner chose. An empty code stands for
// the general code of the status, or else Refused.
func Declared(status int, code, message string) *Error {
	general := Refused
	declared := &Error{Code: Invalid, Status: status, Message: cmp.Or(message, http.StatusText(status), "The request was refused")}
	for candidate, itsStatus := range statuses {
		if itsStatus != status {
			continue
		}
		// Whatever its status, the error is no failure of the server, and must not be logged as one.
		if general = Reason(candidate); status < http.StatusInternalServerError {
			declared.Code = candidate
		}
	}
	return declared.Because(cmp.Or(Reason(code), general))
}
