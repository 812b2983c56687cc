package pages

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/console/internal/admin"
	"github.com/portico-api/portico/services/console/internal/view"
)

const (
	sessionCookie = "portico_session"
	noticeCookie  = "portico_notice"
	// maxNoticeBytes keeps a notice within the size of a cookie.
	maxNoticeBytes = 2800
)

var errForged = fault.New(fault.Forbidden, "This form did not come from your session of the console: reload the page and try again")

// secure also believes a proxy's word for TLS, which can only make a cookie stricter.
func (r *request) secure() bool { return r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" }

// cookieName has the prefix that keeps a neighbouring host from setting the cookie, where a browser takes it.
func (r *request) cookieName(name string) string {
	if r.secure() {
		return "__Host-" + name
	}
	return name
}

func (r *request) cookie(name string) string {
	cookie, err := r.Cookie(r.cookieName(name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// setCookie removes the cookie if expires has passed.
func (r *request) setCookie(name, value string, expires time.Time) {
	http.SetCookie(r.w, &http.Cookie{ //nolint:gosec // Secure wherever there is TLS; `portico dev` has none.
		Name: r.cookieName(name), Value: value, Path: "/", MaxAge: int(time.Until(expires).Seconds()),
		HttpOnly: true, Secure: r.secure(), SameSite: http.SameSiteLaxMode,
	})
}

func (r *request) removeCookie(name string) { r.setCookie(name, "", time.Now().Add(-time.Hour)) }

// resume asks identity on every request, so a session that has ended opens nothing on any replica.
func (r *request) resume() (err error) {
	secret := r.cookie(sessionCookie)
	if secret == "" {
		return fault.Unauthenticated
	}
	if err = r.refusals.Try(r.Request, secret, ask(r, contract.CheckSession, secret, &r.Principal)); err != nil {
		return err
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte("form token"))
	r.FormToken = base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
	return nil
}

// carriesFormToken backs the check of a form's origin, which relies on the browser.
func (r *request) carriesFormToken() bool {
	return hmac.Equal([]byte(r.PostForm.Get(view.TokenField)), []byte(r.FormToken))
}

func (r *request) leaveNotice(notice view.Notice) {
	text := strings.Join(append([]string{notice.Text}, notice.Warnings...), "\x00")
	text = strings.ToValidUTF8(text[:min(len(text), maxNoticeBytes)], "")
	r.setCookie(noticeCookie, base64.RawURLEncoding.EncodeToString([]byte(text)), time.Now().Add(time.Minute))
}

func (r *request) takeNotice() view.Notice {
	text, err := base64.RawURLEncoding.DecodeString(r.cookie(noticeCookie))
	if err != nil || len(text) == 0 {
		return view.Notice{}
	}
	r.removeCookie(noticeCookie)
	parts := strings.Split(string(text), "\x00")
	return view.Notice{Text: parts[0], Warnings: parts[1:]}
}

// attempt names the visitor by their address or, in IPv6, by the network that one host can fill.
func (r *request) attempt(name string) contract.SignInRequest {
	address := r.refusals.Network(r.Request)
	return contract.SignInRequest{AccountPassword: contract.AccountPassword{Name: name, Password: r.Field("password")}, Address: address.String()}
}

// signInPage does not use up a link, so a program that previews it does no harm.
func signInPage(r *request) error {
	// FormValue would read a body of any size, and spill it to disk.
	sent := r.Form
	if sent == nil {
		sent = r.URL.Query()
	}
	r.Fields = url.Values{"next": {sent.Get("next")}, "name": {sent.Get("name")}}
	if r.Failure == nil {
		r.Fields.Set("code", sent.Get("code"))
	}
	return r.render(view.SignIn(r.Frame))
}

func signIn(r *request) error {
	if err := r.readForm(maxSignInBytes); err != nil {
		return err
	}
	var session contract.Ticket
	start := ask(r, contract.SignIn, r.attempt(r.Field("name")), &session)
	if code := r.Field("code"); code != "" {
		start = ask(r, contract.UseSignInLink, code, &session)
	}
	if err := r.refusals.Try(r.Request, "", start); err != nil {
		return err
	}
	r.setCookie(sessionCookie, session.Secret, session.Expires)
	http.Redirect(r.w, r.Request, localPath(r.Field("next")), http.StatusSeeOther)
	return nil
}

// localPath keeps a link to the sign-in page from leading on to another site.
func localPath(next string) string {
	target, err := url.Parse(next)
	if err != nil {
		return "/"
	}
	return (&url.URL{Path: path.Clean("/" + target.Path), RawQuery: target.Query().Encode()}).String()
}

func signOut(r *request) error {
	if err := do(r, contract.SignOut, r.cookie(sessionCookie)); err != nil {
		return err
	}
	r.removeCookie(sessionCookie)
	http.Redirect(r.w, r.Request, admin.SignInPath, http.StatusSeeOther)
	return nil
}

func ownAccountPage(r *request) error { return r.render(view.OwnAccount(r.Frame)) }

func changeOwnPassword(r *request) error {
	if r.Field("new_password") != r.Field("again") {
		return fault.New(fault.Invalid, "The two new passwords differ; nothing was changed")
	}
	change := contract.OwnPasswordChange{SignInRequest: r.attempt(r.Principal.Account), NewPassword: r.Field("new_password")}
	session, err := contract.ChangeOwnPassword.Do(r.Context(), r.conn, change)
	if err != nil {
		return err
	}
	r.setCookie(sessionCookie, session.Secret, session.Expires)
	return r.done("/account", "Changed your password, and ended your other sessions")
}
