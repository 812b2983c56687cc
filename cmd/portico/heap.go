package main

import "os"

// ballastBytes is the least that the heap grows between two collections.
const ballastBytes = 32 << 20

// ballast is never touched, so it takes no memory itself.
var ballast []byte

// collectLessOften is for a resource node. Its live heap is a few megabytes, which requests
// would otherwise fill many times a second. A higher GOGC would multiply a large heap too.
func collectLessOften() {
	if ballast == nil && os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		ballast = make([]byte, ballastBytes)
	}
}
