package test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

// The statements and commands that Metamug documents, which must work as written.
const (
	insertUser  = `insert into usr(user_name, pass_word) values("foo", "bar");`
	insertRole  = `insert into usr_role (role_name, user_id) values("baz", 1);`
	basicQuery  = `select r.user_id,r.role_name from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass`
	bearerQuery = `select r.user_id as sub,r.role_name as aud from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass`
	curlBasic   = `curl -H "Authorization: Basic Zm9vOmJhcg==" http://localhost:7000/movie/v1.0/resource`
	curlToken   = `curl -d "auth=bearer&userid=foo&password=bar" -X POST http://localhost:7000/movie/`
	curlBearer  = `curl -H "Authorization: Bearer %s" http://localhost:7000/movie/v1.0/resource`
)

var uuid = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// curl runs a shell line with real curl, and returns the body of its 200
// answer. A .curlrc sends localhost:7000 to node, so the line stays as it is.
func curl(t *testing.T, node, line string) string {
	t.Helper()
	home := harness.Files{".curlrc": fmt.Sprintf(
		"connect-to = \"localhost:7000:%s\"\nsilent\nshow-error\nmax-time = 60\nwrite-out = \"%%{http_code}\"\n",
		strings.TrimPrefix(node, "http://"))}.Write(t)
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "CURL_HOME=" + home}
	out, err := cmd.CombinedOutput()
	body, ok := strings.CutSuffix(string(out), "200")
	if err != nil || !ok {
		t.Fatalf("%s\nwant status 200, got (%v): %s", line, err, out)
	}
	return body
}

func TestWalkThroughOnDev(t *testing.T) {
	t.Parallel()
	walkThrough(t, harness.StartDev(t, harness.DevConfig{}).Installation)
}

func TestWalkThroughOnFourProcesses(t *testing.T) {
	t.Parallel()
	walkThrough(t, harness.StartCluster(t, harness.ClusterConfig{}).Installation)
}

func TestWalkThroughOnReplicatedServers(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Standby: true, ClusteredNATS: true})
	walkThrough(t, cluster.Installation)
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")
	for i, fail := range []func(*testenv.PostgresServer){(*testenv.PostgresServer).Crash, (*testenv.PostgresServer).Stop} {
		cluster.Standby.CatchUp(cluster.Postgres)
		fail(cluster.Postgres)
		cluster.Promote()
		revokeHolds(t, b, foo)
		cluster.Standby.Follow(cluster.Postgres)

		cluster.NATSServers[i].Silence()
		revokeHolds(t, b, foo)
		cluster.NATSServers[i].Resume()
	}
}

func walkThrough(t *testing.T, in *harness.Installation) {
	b, node := in.Backend(t, "movie"), in.Nodes[0]
	b.Run("backend", "create", "movie")
	b.SQL(insertUser)
	b.SQL(insertRole)
	b.Deploy(harness.Files{"resource.xml": resource("baz", `<Request method="GET"><Text id="uid">$uid</Text></Request>`)})

	harness.WantText(t, b.Run("config", "get", "movie", "basic_query"), basicQuery)
	harness.WantText(t, b.Run("config", "get", "movie", "bearer_query"), bearerQuery)
	harness.WantText(t, b.SQL(`select 'stored ' || case pass_word when 'bar' then 'plain' else 'hashed' end from usr`), "stored hashed")

	wantUID(t, curl(t, node, curlBasic), "1")
	token := wantToken(t, curl(t, node, curlToken))
	wantUID(t, curl(t, node, fmt.Sprintf(curlBearer, token)), "1")
	wantUID(t, curl(t, node, curlBasic+"?uid=2"), "1")

	const path = "/v1.0/resource"
	wantFault(t, harness.Request{URL: b.URL(0, path)}.Want(t, 401))
	wantFault(t, harness.Request{URL: b.URL(0, path), Auth: harness.Basic("foo", "wrong")}.Want(t, 401))
	wantFault(t, b.TokenRequest(0, "foo", "wrong").Want(t, 401))

	b.AddUser("other", "secret", "qux")
	b.AddUser("roleless", "secret")
	for _, auth := range []string{harness.Basic("other", "secret"), harness.Bearer(b.Token("other", "secret")), harness.Basic("roleless", "secret")} {
		wantForbidden(t, harness.Request{URL: b.URL(0, path), Auth: auth})
	}
	b.Set("missing_credentials_status", "403")
	wantForbidden(t, harness.Request{URL: b.URL(0, path)})

	// The query sets sub, aud and exp.
	exp := time.Now().Add(time.Hour).Unix()
	b.Set("bearer_query", fmt.Sprintf(`select user_name as sub, 'baz' as aud, %d as exp from usr where user_name=$user and pass_word=$pass`, exp))
	token = b.Token("roleless", "secret")
	if got := harness.Decode[claims](t, harness.Payload(t, token)); got.Sub != "roleless" || got.Exp != exp {
		t.Errorf("claims: %+v, want sub roleless and exp %d", got, exp)
	}
	wantUID(t, curl(t, node, fmt.Sprintf(curlBearer, token)), "roleless")
}

type claims struct {
	Sub, Iss, JTI string
	Aud           json.RawMessage
	Exp, Iat      int64
}

// wantToken checks the answer to foo's token request, and returns the token.
func wantToken(t *testing.T, body string) string {
	t.Helper()
	answer := harness.Decode[struct{ Token, Type string }](t, body)
	got := harness.Decode[claims](t, harness.Payload(t, answer.Token))
	const ninetyDays = 90 * 24 * 60 * 60
	if answer.Type != "Bearer" || got.Sub != "1" || string(got.Aud) != `"baz"` || !strings.HasSuffix(got.Iss, "/movie") ||
		!uuid.MatchString(got.JTI) || got.Exp-got.Iat != ninetyDays || time.Since(time.Unix(got.Iat, 0)).Abs() > time.Hour {
		t.Errorf("type %q, claims %s", answer.Type, harness.Payload(t, answer.Token))
	}
	return answer.Token
}

func wantForbidden(t *testing.T, request harness.Request) {
	t.Helper()
	response := request.Want(t, 403)
	wantFault(t, response)
	harness.WantText(t, response.Body, `"Forbidden access to resource"`)
}
