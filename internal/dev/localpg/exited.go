package localpg

// Exited reports whether the server has ended by itself, or was never started
// again. Start then starts it on the same port. It must not be called
// concurrently with Start, Stop, Crash or Close.
func (c *Cluster) Exited() bool {
	if c.server != nil {
		select {
		case <-c.server.Done():
			c.server = nil
		default:
		}
	}
	return c.server == nil
}
