package harness

import (
	"net/http"
	"net/url"
	"regexp"
	"testing"
)

var formToken = regexp.MustCompile(`name="form_token" value="([^"]+)"`)

// Visitor uses the console's pages without a browser. The zero Cookie is a stranger's.
type Visitor struct {
	AdminURL, Cookie, FormToken string
}

// SignIn sends the sign-in form, and ends the test unless that starts a session.
func (in *Installation) SignIn(tb testing.TB, form url.Values) Visitor {
	tb.Helper()
	return Visitor{AdminURL: in.AdminURL}.Follow(tb, Request{URL: in.AdminURL + "/sign-in", Form: form}.Want(tb, http.StatusSeeOther))
}

// Follow returns the visitor with the session that the response starts.
func (v Visitor) Follow(tb testing.TB, response Response) Visitor {
	tb.Helper()
	cookie, err := http.ParseSetCookie(response.Header.Get("Set-Cookie"))
	Must(tb, err)
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
		tb.Errorf("the session's cookie is %s", cookie)
	}
	v.Cookie = cookie.Name + "=" + cookie.Value
	v.FormToken = formToken.FindStringSubmatch(v.Get("/account").Want(tb, http.StatusOK).Body)[1]
	return v
}

// Get returns the request for a page.
func (v Visitor) Get(path string) Request {
	return Request{URL: v.AdminURL + path, Header: http.Header{"Cookie": {v.Cookie}}}
}

// Post returns the request that sends a form, given as names and values.
func (v Visitor) Post(path string, pairs ...string) Request {
	request := v.Get(path)
	request.Form = url.Values{"form_token": {v.FormToken}}
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		request.Form.Set(pairs[0], pairs[1])
	}
	return request
}
