package doctor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/internal/redisclient"
	"github.com/portico-api/portico/pkg/client"
)

var oldestRedis = []int{6, 2}

// checkRedis reads INFO, since managed servers forbid CONFIG.
func checkRedis(ctx context.Context, server redisclient.Client) (found []client.Finding, err error) {
	infos, err := server.Info(ctx)
	for _, info := range infos {
		found = append(found, judgeRedis(info)...)
	}
	return found, err
}

func judgeRedis(text string) []client.Finding {
	info := map[string]string{}
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		info[name] = value
	}
	if info["redis_version"] == "" {
		return []client.Finding{finding.Redis.OK("Redis answers. It does not report its version or its eviction policy.")}
	}
	product := "Redis " + info["redis_version"]
	if version := info["valkey_version"]; version != "" {
		product = "Valkey " + version
	}
	var found []client.Finding
	version := make([]int, len(oldestRedis))
	if _, err := fmt.Sscanf(info["redis_version"], "%d.%d", &version[0], &version[1]); err == nil && slices.Compare(version, oldestRedis) < 0 {
		found = append(found, finding.Redis.Problem("The server is "+product+".",
			finding.Do("Use Redis %d.%d or later, or Valkey.", oldestRedis[0], oldestRedis[1])))
	}
	if info["role"] == "slave" {
		found = append(found, finding.Redis.Problem(product+" is a replica, so nodes cannot share their counts of failed logins.",
			finding.Do("Point --redis-url at the primary, or at Sentinel.")))
	}
	limit, _ := strconv.ParseInt(info["maxmemory"], 10, 64) // 0 is no limit.
	used, _ := strconv.ParseInt(info["used_memory"], 10, 64)
	policy := cmp.Or(info["maxmemory_policy"], "noeviction")
	if limit > 0 && policy != "noeviction" {
		found = append(found, finding.Redis.Warning(
			fmt.Sprintf("%s has maxmemory-policy %s, so it can evict the counts of failed logins when it is full.", product, policy),
			finding.Do("Set maxmemory-policy to noeviction, or give Portico a server of its own.")))
	}
	if limit > 0 && used > limit/10*9 {
		found = append(found, finding.Redis.Warning(product+" has used over 90% of its maxmemory.", finding.Do("Raise maxmemory.")))
	}
	if len(found) == 0 {
		found = append(found, finding.Redis.OK("%s evicts nothing.", product))
	}
	return found
}
