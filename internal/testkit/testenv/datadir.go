package testenv

import "path/filepath"

// DataDir is the cluster's data folder, which a test may replace while the server is stopped.
func (s *PostgresServer) DataDir() string {
	return filepath.Join(filepath.Dir(s.cluster.LogFile()), "cluster", "data")
}
