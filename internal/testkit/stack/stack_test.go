package stack_test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }

var whoami = harness.Files{"whoami.xml": `<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" auth="baz">
	<Request method="GET"><Text id="uid">$uid</Text></Request>
</Resource>`}

func TestTheServicesWorkTogether(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]*stack.Stack{"shared": stack.Shared(t), "two nodes": stack.Start(t, stack.Config{Resources: 2})} {
		t.Run(name, func(t *testing.T) {
			b := s.NewBackend(t)
			b.Deploy(whoami)
			b.AddUser("foo", "bar", "baz")
			token := harness.Bearer(b.Token("foo", "bar"))
			b.Check(t,
				harness.Case{Name: "a token", Path: "/v1.0/whoami", Auth: token, Status: 200, Has: []string{`"uid"`}, Lacks: []string{"bar"}},
				harness.Case{Name: "no such resource", Path: "/v1.0/other", Status: 404, Code: "not_found"},
			)
			b.Revoke("foo", "baz")
			b.Want("/v1.0/whoami", token, 401, 403)
			s.CheckAdmin(t, harness.Case{Name: "users", Path: "/backends/" + b.Name + "/users", Status: 200, Has: []string{`"foo"`}})
		})
	}
}
